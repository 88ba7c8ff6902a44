package process

import (
	"errors"
	"os"
	"runtime/pprof"
)

// Profile runs work, and writes its CPU profile to path unless that is empty.
func Profile(path string, work func() error) error {
	if path == "" {
		return work()
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err = pprof.StartCPUProfile(file); err == nil {
		err = work()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}
