package dirsync

import "syscall"

func getChangeTime(s *syscall.Stat_t) int64 { return s.Ctim.Nano() }
