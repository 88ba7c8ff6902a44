package checkpoint

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"staircase/internal/task"
)

func freshLog(t *testing.T) *Log {
	file, err := Create(filepath.Join(t.TempDir(), "checkpoint"), Header{}, nil)
	must(t, err)
	log := NewLog(file, Policy{Every: time.Hour, Logger: hclog.NewNullLogger()})
	t.Cleanup(func() { must(t, log.Close()) })
	return log
}

func TestPartsAreJoined(t *testing.T) {
	log, random := freshLog(t), rand.NewChaCha8([32]byte{})
	var parts [][]byte
	for _, size := range []int{3, 0, leastPiece - 1, leastPiece, 0, pieceSize + 1, 1, 2, 2 * pieceSize, 0} {
		parts = append(parts, make([]byte, size))
		_, _ = random.Read(parts[len(parts)-1])
	}
	must(t, log.Offer("", func() []task.Change { return []task.Change{{Key: "k", Value: parts[0], More: parts[1:]}} }))
	must(t, log.Commit())
	same := false
	must(t, log.Read("k", func(_ string, value []byte) error {
		same = bytes.Equal(value, bytes.Join(parts, nil))
		return nil
	}))
	if !same {
		t.Error("the record is not its parts joined")
	}
}

// A commit that outgrew bbolt's mapping would copy its work once more.
func TestCommitCopiesItsWorkOnce(t *testing.T) {
	const size = 272 << 20
	if testing.Short() {
		t.Skip("it writes a large file")
	}
	log, piece := freshLog(t), make([]byte, pieceSize)
	change := task.Change{Key: "k"}
	for range size / pieceSize {
		change.More = append(change.More, piece)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(t, log.Offer("", func() []task.Change { return []task.Change{change} }))
	must(t, log.Commit())
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > size*5/4 {
		t.Errorf("a commit of %d bytes allocates %d", size, after.TotalAlloc-before.TotalAlloc)
	}
}
