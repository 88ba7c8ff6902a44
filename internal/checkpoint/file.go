// Package checkpoint owns the bbolt file in which a run outlives its process,
// and decides when to commit to it. It never touches the network, and never
// looks inside a problem or a record.
package checkpoint

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	"golang.org/x/sys/unix"

	"staircase/internal/task"
)

// What can be wrong with a file. Each leaves it as it was.
var (
	ErrNotCheckpoint = errors.New("it is not a checkpoint")
	ErrDamaged       = errors.New("it is damaged")
	ErrInUse         = errors.New("it is in use by another run")
)

const (
	// lockWait covers a predecessor that was killed and is still letting go.
	lockWait = time.Second
	// A file is rewritten once it is slack bytes larger than slackFactor times its
	// records, so rewriting costs less than writing the dropped records did.
	slackFactor = 3
	slack       = 32 << 20
	growthStep  = 32 << 10
)

// File is a checkpoint that this process holds locked.
type File struct {
	Summary
	// Problem is the whole problem, as Create was given it.
	Problem []byte

	target string // Path without symbolic links
	handle *os.File
	db     *bolt.DB
	tally  tally
}

func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("checkpoint %s: %w", path, err)
}

// Open locks the checkpoint at path and checks every page and record of it. It
// writes nothing.
func Open(path string) (*File, error) {
	handle, err := lock(path)
	if err != nil {
		return nil, explain(path, err)
	}
	f := &File{handle: handle}
	if err := f.load(); err != nil {
		return nil, explain(path, errors.Join(err, handle.Close()))
	}
	if f.db, err = attach(handle); err != nil {
		return nil, explain(path, err)
	}
	return f, nil
}

func lock(path string) (*os.File, error) {
	for start := time.Now(); time.Since(start) < lockWait; time.Sleep(20 * time.Millisecond) {
		handle, err := os.OpenFile(path, os.O_RDWR, 0)
		if err != nil {
			return nil, err
		}
		err = unix.Flock(int(handle.Fd()), unix.LOCK_EX|unix.LOCK_NB)
		// The last holder may have put a compacted file in this one's place.
		if err == nil && isAt(handle, path) {
			return handle, nil
		}
		if errors.Is(err, unix.EWOULDBLOCK) {
			err = nil
		}
		if err := errors.Join(err, handle.Close()); err != nil {
			return nil, fmt.Errorf("cannot lock it: %w", err)
		}
	}
	return nil, ErrInUse
}

func isAt(handle *os.File, path string) bool {
	held, err := handle.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(path)
	return err == nil && os.SameFile(held, named)
}

func (f *File) load() (err error) {
	var digest uint64
	if f.Summary, digest, err = summarise(f.handle); err != nil {
		return err
	}
	if f.target, err = filepath.EvalSymlinks(f.Path); err != nil {
		return err
	}
	err = scan(f.handle, "", func(name, seal, value []byte) error {
		f.tally.count(1, name, seal)
		if string(name) == problemName {
			f.Problem = bytes.Clone(value)
		}
		return nil
	})
	if err == nil && f.tally.digest != digest {
		return damage("a record is missing or stale")
	}
	return err
}

// attach hands a file to bbolt, which locks it and in the end closes it. The
// list of free pages is not stored, as it would be the one thing unchecked.
func attach(handle *os.File) (*bolt.DB, error) {
	db, err := bolt.Open(handle.Name(), 0, &bolt.Options{
		OpenFile: func(string, int, os.FileMode) (*os.File, error) { return handle, nil },
		Timeout:  lockWait, PageSize: pageSize, NoFreelistSync: true, FreelistType: bolt.FreelistMapType, NoStatistics: true,
		InitialMmapSize: mappedSize(),
	})
	if err == nil {
		db.AllocSize = growthStep
	}
	return db, err
}

// mappedSize is the size of bbolt's mapping. Each time that it has to grow, bbolt
// copies the whole transaction, so it starts as large as the smallest 64-bit address
// spaces allow, unless the process has a limit. It takes no memory.
func mappedSize() int {
	var space unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &space) != nil || space.Cur != unix.RLIM_INFINITY || strconv.IntSize < 64 {
		return 256 << 20
	}
	return min(64<<30, math.MaxInt)
}

// IsVacant reports whether Create would find nothing in its way: no file at path,
// or an empty one.
func IsVacant(path string) bool {
	info, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0
}

// Create makes the checkpoint of a run that has not begun. It appears at path
// whole or not at all. If path is not vacant the error is fs.ErrExist.
func Create(path string, header Header, problem []byte) (*File, error) {
	f := &File{Summary: Summary{Header: header, Path: path}, Problem: problem, target: path}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		f.target = target
	}
	temporary := f.target + "." + rand.Text()[:8] + ".new"
	handle, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, explain(path, err)
	}
	defer os.Remove(temporary) //nolint:errcheck // after a rename there is nothing to remove
	f.handle = handle
	if f.db, err = attach(handle); err != nil {
		return nil, explain(path, err)
	}
	err = f.update(f.next(State{}), func(tx *bolt.Tx, t *tally) error {
		encoded, err := header.marshal()
		if err != nil {
			return err
		}
		return errors.Join(t.put(tx, headerName, encoded), t.put(tx, problemName, problem))
	})
	if err == nil {
		err = install(temporary, f.target)
	}
	if err != nil {
		return nil, explain(path, errors.Join(err, f.db.Close()))
	}
	return f, nil
}

// install gives a new file its name without replacing a rival's.
func install(temporary, path string) error {
	if os.Link(temporary, path) != nil {
		// The file system has no hard links, or something is there.
		if !IsVacant(path) {
			return fs.ErrExist
		}
		if err := os.Rename(temporary, path); err != nil {
			return err
		}
	}
	return syncFolder(path)
}

func syncFolder(path string) error {
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	if err = folder.Sync(); errors.Is(err, unix.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil
	}
	return errors.Join(err, folder.Close())
}

// update makes one transaction, which also writes the state.
func (f *File) update(state State, write func(*bolt.Tx, *tally) error) error {
	t := f.tally
	err := f.db.Update(func(tx *bolt.Tx) error {
		if err := write(tx, &t); err != nil {
			return err
		}
		encoded, err := state.marshal(t.digest)
		if err != nil {
			return err
		}
		return t.put(tx, stateName, encoded)
	})
	if err != nil {
		return err
	}
	f.State, f.tally = state, t
	return f.measure()
}

func (f *File) measure() error {
	info, err := f.handle.Stat()
	if err == nil {
		f.Bytes = info.Size()
	}
	return err
}

// commit applies changes, all or none, but for those that may go ahead.
func (f *File) commit(changes []task.Change, state State) error {
	ahead, last := transactions(changes)
	for _, early := range ahead {
		if err := f.applyAhead(early); err != nil {
			return err
		}
	}
	return f.apply(last, f.next(state))
}

// next makes a state that of the next commit.
func (f *File) next(state State) State {
	state.Commits, state.Time = f.Commits+1, time.Now()
	return state
}

// applyAhead leaves the state as it is.
func (f *File) applyAhead(changes []task.Change) error {
	defer uncache(f.handle, f.Bytes) // the next reuses those pages, which costs less than fresh ones
	return f.apply(changes, f.State)
}

func (f *File) apply(changes []task.Change, state State) error {
	return explain(f.Path, f.update(state, func(tx *bolt.Tx, t *tally) error {
		// A file of an earlier format is of this one from now on.
		header, err := f.Header.marshal()
		if err == nil {
			err = t.put(tx, headerName, header)
		}
		if err != nil {
			return err
		}
		for _, change := range changes {
			if change.Drop {
				err = t.drop(tx, logPrefix+change.Key)
			} else {
				err = t.put(tx, logPrefix+change.Key, append([][]byte{change.Value}, change.More...)...)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}))
}

// compact replaces a file that is mostly free pages by a copy without them,
// since bbolt never shrinks one. If it fails, the file is as good as before.
func (f *File) compact() error {
	if f.Bytes <= slackFactor*f.tally.bytes+slack {
		return nil
	}
	info, err := f.handle.Stat()
	if err != nil {
		return err
	}
	// The lock makes this name ours, and reusing it clears what a crash left.
	temporary := f.target + ".compacting"
	handle, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_TRUNC, info.Mode().Perm())
	if err != nil {
		return err
	}
	db, err := attach(handle)
	if err != nil {
		return errors.Join(err, os.Remove(temporary))
	}
	if err = bolt.Compact(db, f.db, slack); err == nil {
		err = os.Rename(temporary, f.target)
	}
	if err != nil {
		return errors.Join(err, db.Close(), os.Remove(temporary))
	}
	old := f.db
	f.db, f.handle = db, handle
	return errors.Join(syncFolder(f.target), old.Close(), f.measure())
}

// Close releases the file.
func (f *File) Close() error { return explain(f.Path, f.db.Close()) }
