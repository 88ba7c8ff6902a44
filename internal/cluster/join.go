package cluster

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

const (
	minSecret   = 16
	maxJoinFile = 4 << 20
)

// ErrNotJoinFile says that a file holds something else.
var ErrNotJoinFile = errors.New("not a join file")

// errNoJoinFile says that a join file is absent or empty, as it is before its
// coordinator starts.
var errNoJoinFile = errors.New("no join file")

// joinFile is all that a worker needs. It is stored as JSON.
type joinFile struct {
	Address string `json:"address"`
	Secret  string `json:"secret"`
	// Outcome is the last description of a complete run, and absent until then.
	Outcome json.RawMessage `json:"complete,omitempty"`
}

func (j joinFile) complete() bool { return j.Outcome != nil }

func readJoinFile(path string) (join joinFile, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return join, fmt.Errorf("%w at %s", errNoJoinFile, path)
	} else if err != nil {
		return join, err
	}
	data, err := io.ReadAll(io.LimitReader(file, maxJoinFile))
	if err = errors.Join(err, file.Close()); err != nil {
		return join, err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return join, fmt.Errorf("%w at %s", errNoJoinFile, path)
	}
	// The decoder's own message could quote a part of the secret.
	if json.Unmarshal(data, &join) != nil || len(join.Secret) < minSecret {
		return join, fmt.Errorf("%s is %w: it should be JSON with an address and a secret of at least %d characters", path, ErrNotJoinFile, minSecret)
	}
	return join, nil
}

// openJoinFile reads a coordinator's join file, or makes up a new secret.
func openJoinFile(path string) (joinFile, error) {
	join, err := readJoinFile(path)
	if errors.Is(err, errNoJoinFile) {
		return joinFile{Secret: rand.Text() + rand.Text()}, nil
	}
	return join, err
}

// write replaces the file at path. A file that cannot be replaced, such as a
// mounted Kubernetes secret, will do if it says the same already.
func (j joinFile) write(path string) error {
	err := j.replace(path)
	if err == nil {
		return nil
	}
	if present, unread := readJoinFile(path); unread == nil && present.Address == j.Address && present.Secret == j.Secret &&
		present.complete() == j.complete() {
		return nil
	}
	return fmt.Errorf("cannot write the join file %s: %w", path, err)
}

func (j joinFile) replace(path string) error {
	file, err := renameio.NewPendingFile(path, renameio.WithStaticPermissions(0o600), renameio.WithTempDir(filepath.Dir(path)))
	if err != nil {
		return err
	}
	if err = json.NewEncoder(file).Encode(j); err == nil {
		err = file.CloseAtomicallyReplace()
	}
	return errors.Join(err, file.Cleanup())
}
