# A fit at 500 nodes ends within about 20 minutes on one core.
base: notears
label: NOTEARS (capped)
max_steps: 200
