# @package _global_
seeds: 3
time_limit: 300
skip_after_timeout: true
