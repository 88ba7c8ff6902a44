// Package internal knows which source a program was built from. Workers make the
// coordinator's choices again, so one from other source can be wrong while all its
// messages are well formed.
package internal

import (
	"crypto/sha256"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"
)

// The files are embedded, where a digest could be stamped in, so that no way of
// building can leave it stale. Those of all processors are among them.
//
//go:embed */*.go */*.s */*/*.go
var files embed.FS

// Source is a digest of the packages below this one, less their tests.
var Source = sync.OnceValue(func() string { return digest(files) })

func digest(tree fs.FS) string {
	hash, buffer := sha256.New(), make([]byte, 32<<10)
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := tree.Open(path)
		if err != nil {
			return err
		}
		size, err := io.CopyBuffer(hash, file, buffer)
		hash.Write(fmt.Appendf(nil, "%s %d\n", path, size))
		return errors.Join(err, file.Close())
	})
	if err != nil {
		panic(err) // embedded files can always be read
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}
