# GALAXY's configuration. It needs none: each setting is shown with its default, or with an example where
# there is no default. The file is $GALAXY_HOME/galaxy.yaml, ~/.config/galaxy/galaxy.yaml or, for the system's
# instance, /etc/galaxy/galaxy.yaml. After a change, run `galaxy reload` or `systemctl reload galaxy.target`.
#
# Times are seconds, or 90m, 2h, 30d or 1:30:00. Sizes are bytes, or 512M or 2G. A limit of 0 is no limit.
# Relative paths start at the instance's home.

## Scheduling

#streams: 2                 # jobs at once; by default one for each core
#memory: 0                  # what the --memory of running jobs may add up to
#max_load: 8                # no job starts at this load average or above; by default there is no bound
#aging: 1h                  # this much waiting is worth one level of priority
#priority_cap: 20           # for users who are not operators
#print_priority: 10
#requeue_delay: 5m          # after @REQUEUE
#retry_delay: 2             # before the first retry; it doubles, up to an hour
#extra_time_percent: 10     # given once, after a time limit
#keep_finished: 30d         # a finished request, and its log in the spool, is pruned after this long,
#most_finished: 1000000     # or when it is the oldest of more than this many

## What a job gets unless it says otherwise

#control_files:
#  priority: 10
#  time: 5m                 # CPU time
#  wall: 0
#  memory: 0
#  pages: 200
#  retries: 0
#  restart: false
#  unique: true
#  assistance: true
#  output: log              # or nolog, or error
#  delete_log: false
#  account: ""
#commands: {time: 0, pages: 0, unique: false, output: nolog}   # and scripts; the same keys

## Resources. A number N means the devices 0 to N-1, and `gpu: auto` means those that nvidia-smi finds.

#resources:
#  gpu: {devices: [0, 1], shares: 2, variable: CUDA_VISIBLE_DEVICES}
#  matlab: 5

## For --notify: a shell command, run as the owner. It has the job's environment, and GALAXY_JOB_ID,
## GALAXY_JOB_NAME, GALAXY_STATE, GALAXY_REASON, GALAXY_EXIT_CODE and GALAXY_LOG. An array has no exit code or log.
## GALAXY_UNFINISHED counts the owner's jobs that run or wait, without those that are held or recur.

#notify: 'echo "$GALAXY_REASON" | mail -s "$GALAXY_JOB_NAME $GALAXY_STATE" "$USER"'
#notify_when_drained: false # also run it, with GALAXY_STATE=drained, when that count comes to 0

## For --memory: a control group with the memory controller, in which jobs' owners may make groups and move
## processes to them. In version 2, they must be able to write cgroup.procs of a group that also holds BATCON.

#cgroup: /sys/fs/cgroup/galaxy-jobs

## Serving several users. The first two are the defaults of the system's instance, and otherwise unset.

#service_account: galaxy
#operators: galaxy-operators   # a group; root is always an operator
#limits: {waiting: 0, running: 0, spool: 0}   # for each user

## Slurm. The spool must then be on a file system that the nodes share. Move it only when no job is running.

#spool: state/spool
#slurm:
#  streams: 4               # jobs in Slurm at once
#  partition: main
#  account: physics
#  options: [--qos=normal]  # more for sbatch
#  overflow: false          # send any job there when the local streams are full
#  poll: 10                 # between status queries
#  settle: 60               # how long Slurm may not know a job before it counts as lost
#  timeout: 60              # for one Slurm command

## Printers and forms: docs/printing.md has every key. The first printer is the default.

#printers:
#  - {name: lp0, device: "directory:printer"}
#  - {name: office, device: "cups:office", forms: A4}

## Readers, deck defaults, languages and the tape library: docs/decks.md has every key.

#readers:
#  - {name: cr0, directory: reader}
