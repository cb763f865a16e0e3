# shellcheck shell=bash
# Background processes that outlive the script, tracked by pid files.

# birth PID: prints when a live process started. No later process with the same
# pid, before or after a reboot, prints the same.
birth() {
	local stat boot
	if [ -r /proc/self/stat ]; then
		{ read -r stat <"/proc/$1/stat"; } 2>/dev/null || return 1
		read -r boot </proc/sys/kernel/random/boot_id
		# shellcheck disable=SC2086 # split the fields after the command's name
		set -- ${stat##*) }
		# A zombie holds its ports until its last thread has gone.
		[ "$1" != Z ] || [ "${18}" -gt 1 ] || return 1
		echo "$boot ${20}"
	else
		stat=$(TZ=UTC LC_ALL=C ps -o stat= -o lstart= -p "$1") || return 1
		# shellcheck disable=SC2086 # split the state from the date
		set -- $stat
		case $1 in Z*) return 1 ;; esac
		shift
		echo "$*"
	fi
}

# describe_process PID: the contents of its pid file.
describe_process() {
	echo "$1 $(birth "$1")"
}

# live_pid FILE: prints the recorded pid, if it is still the recorded process.
live_pid() {
	local pid born
	{ read -r pid born <"$1"; } 2>/dev/null || return 1
	[ -n "$born" ] && [ "$(birth "$pid")" = "$born" ] && echo "$pid"
}

# spawn DIRECTORY COMMAND...: runs the command there, leaving "pid" and "log".
# It gets a process group of its own, out of reach of Ctrl-C.
spawn() (
	cd "$1" || exit
	shift
	set -m
	nohup "$@" >>log 2>&1 </dev/null &
	set +m
	describe_process $! >pid
)

# kill_recorded FILE: kills the process and its children, and waits for its end.
kill_recorded() {
	local pid
	if pid=$(live_pid "$1"); then
		kill -9 -- "-$pid" 2>/dev/null || kill -9 "$pid" || ! live_pid "$1" >/dev/null || die "cannot kill process $pid"
		while live_pid "$1" >/dev/null; do sleep 0.02; done
	fi
	rm -f "$1"
}

# is_paused PID: whether SIGSTOP holds the process.
is_paused() {
	local stat
	if [ -r /proc/self/stat ]; then
		{ read -r stat <"/proc/$1/stat"; } 2>/dev/null || return 1
		stat=${stat##*) }
	else
		stat=$(ps -o stat= -p "$1") || return 1
	fi
	[[ ${stat// /} == T* ]]
}

# pause_recorded FILE: hangs the process, and waits until it is held.
pause_recorded() {
	local pid
	pid=$(live_pid "$1") || return
	kill -STOP "$pid"
	until is_paused "$pid"; do
		live_pid "$1" >/dev/null || return
		sleep 0.02
	done
}

# resume_recorded FILE: does nothing to a process that runs, or has gone.
resume_recorded() {
	local pid
	if pid=$(live_pid "$1"); then kill -CONT "$pid"; fi
}
