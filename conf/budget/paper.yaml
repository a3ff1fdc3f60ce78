# @package _global_
seeds: 10
time_limit: 172800  # 48 hours
skip_after_timeout: false
