package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"staircase/internal/choice"
	"staircase/internal/process"
	"staircase/internal/task"
)

func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}

func TestPayloadsOfEverySize(t *testing.T) {
	s := newCoordinator(t)
	startWorker(t, s.joinPath, 2)
	for _, size := range []int{0, 1, inlineSize, inlineSize + 1, pieceSize, pieceSize + 1, largePieceSize, largePieceSize + 1, maxFrame + 5} {
		runWave(t, s.Pool, newToyFeed("first", noise(size)), noise(size), "short")
	}
	if !testing.Short() {
		runWave(t, s.Pool, newToyFeed(noise(firstGrant+3)), "short")
	}
}

func TestAResultComesInPiecesIfItMay(t *testing.T) {
	s, feed := newCoordinator(t), newToyFeed("first")
	startWorker(t, s.joinPath, 2)
	eventually(t, "the worker", func() bool { return s.Slots() == 2 })
	for _, size := range []int{0, inlineSize, 3*pieceSize + 5} {
		toy := &toyTask{feed: feed, input: []byte(noise(size)), place: task.Placement{Pieces: true, Pinned: true}}
		want, _ := feed.Do(t.Context(), toy.input)
		if err := s.Run(t.Context(), batch{Feed: feed, Tasks: []task.Task{toy}}); err != nil || string(*toy.result.Load()) != string(want) {
			t.Errorf("a result of %d bytes is wrong: %v", len(want), err)
		}
	}
}

func TestRecordsTravelOnce(t *testing.T) {
	s := newCoordinator(t)
	w := startWorker(t, s.joinPath, 3)
	const size, rounds = 100_000, 10
	feed := newToyFeed()
	for range rounds {
		feed.records = append(feed.records, []byte(noise(size)))
		runWave(t, s.Pool, feed, "1", "2", "3", "4")
	}
	if f := s.Figures(); f.BytesSent/size != rounds || f.RemoteTasks != 4*rounds || w.opened.Load() != 1 {
		t.Errorf("%d replicas, and %+v", w.opened.Load(), f)
	}

	// The most recent feeds keep their replicas, and an older one is sent again.
	for i := range keptFeeds - 1 {
		runWave(t, s.Pool, newToyFeed(fmt.Sprint(i)), "1")
	}
	runWave(t, s.Pool, feed, "1")
	for i := range keptFeeds {
		runWave(t, s.Pool, newToyFeed(fmt.Sprint(i)), "1")
	}
	runWave(t, s.Pool, feed, "1")
	if got := w.opened.Load(); got != 2*keptFeeds+1 {
		t.Errorf("%d replicas were opened", got)
	}

	// One that has ended goes as soon as another comes.
	ending, before := newToyFeed("a"), w.opened.Load()
	ending.ended = make(chan struct{})
	runWave(t, s.Pool, ending, "1")
	close(ending.ended)
	runWave(t, s.Pool, newToyFeed("b"), "1")
	if runWave(t, s.Pool, ending, "1"); w.opened.Load() != before+3 {
		t.Error("a feed that had ended kept its replica")
	}
}

func TestErrorsAtAWorker(t *testing.T) {
	s := newCoordinator(t)
	startWorker(t, s.joinPath, 2)
	// The coordinator meets the same error when it tries the task itself.
	for want, wave := range map[string]batch{
		"a failing task":   newToyFeed("a").wave("hang", "fail"),
		"a refused task":   newToyFeed("a").wave("refuse"),
		"a panicking task": newToyFeed("a").wave("panic"),
	} {
		err := s.Run(t.Context(), wave)
		var refusal *choice.Refusal
		if err == nil || !strings.Contains(err.Error(), want) || errors.As(err, &refusal) != (want == "a refused task") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	runWave(t, s.Pool, newToyFeed("a"), "1", "2")
}

func TestGivenUpWaveFreesItsWorker(t *testing.T) {
	s := newCoordinator(t)
	startWorker(t, s.joinPath, 1)
	feed := newToyFeed("a")
	runWave(t, s.Pool, feed, "1")
	sent := s.Figures().BytesSent
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- s.Run(ctx, feed.wave("hang")) }()
	eventually(t, "the task to leave", func() bool { return s.Figures().BytesSent > sent })
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	must(t, feed.Apply([]byte("b")))
	runWave(t, s.Pool, feed, "1")
}

func TestWorkersComeAndGo(t *testing.T) {
	t.Parallel()
	joinPath := filepath.Join(t.TempDir(), "join")
	early := startWorker(t, joinPath, 1)
	first := coordinatorAt(t, joinPath)
	feed := newToyFeed("a")
	runWave(t, first.Pool, feed, "1", "2")
	before, err := readJoinFile(joinPath)
	must(t, err)

	// A coordinator that stops is waited for, and found on its new port.
	first.server.Close(false)
	must(t, os.Chmod(joinPath, 0o644))
	second := coordinatorAt(t, joinPath)
	runWave(t, second.Pool, feed, "1", "2")
	after, err := readJoinFile(joinPath)
	must(t, err)
	info, err := os.Stat(joinPath)
	must(t, err)
	if after.Secret != before.Secret || info.Mode().Perm() != 0o600 {
		t.Errorf("the secret changed, or the mode is %v", info.Mode())
	}

	early.leave()
	must(t, early.wait())
	second.awaitWorkers(t, 0)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		runWave(t, second.Pool, feed, "1")
	}()
	eventually(t, "the log to say that no worker is left", func() bool { return second.log.says("waiting for workers") })
	late := startWorker(t, joinPath, 1)
	<-ended

	second.server.Close(true)
	must(t, late.wait())
	if document, err := FetchStatus(t.Context(), joinPath); err != nil || string(document) != `{"up":true}` {
		t.Errorf("the finished run's status is %s, %v", document, err)
	}
	for _, log := range []*transcript{&first.log, &second.log, &early.log, &late.log} {
		if log.says(before.Secret) {
			t.Error("a log holds the secret")
		}
	}
}

func TestFinishedJoinFile(t *testing.T) {
	t.Parallel()
	s := newCoordinator(t)
	s.server.Close(true)

	// A worker that starts ahead of the next run does not take the last one's end
	// for its own.
	w := startWorker(t, s.joinPath, 1)
	eventually(t, "the worker to see the file", func() bool { return w.log.says("finished run") })
	next := coordinatorAt(t, s.joinPath)
	runWave(t, next.Pool, newToyFeed("a"), "1")
	next.server.Close(true)
	must(t, w.wait())

	// One that comes too late does not wait for ever.
	must(t, startWorker(t, s.joinPath, 1).wait())
}

func TestOtherFileIsNoJoinFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes")
	for _, text := range []string{"my notes", `{"address":"a:1","secret":"short"}`} {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := NewPool(0, new(transcript).logger()).Listen(Listener{Address: "127.0.0.1:0", JoinFile: path})
		if left, _ := os.ReadFile(path); !errors.Is(err, ErrNotJoinFile) || string(left) != text {
			t.Errorf("got %v, and the file holds %q", err, left)
		}
	}
}

func TestAdvertised(t *testing.T) {
	bound := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 7}
	for given, want := range map[string]string{
		"": "127.0.0.1:7", "head": "head:7", "head:9": "head:9", "::1": "[::1]:7", "[::1]": "[::1]:7", "[::1]:9": "[::1]:9",
	} {
		if got := advertised(bound, given); got != want {
			t.Errorf("%q is advertised as %q, want %q", given, got, want)
		}
	}
}

// BenchmarkRecords sends records of 8 MiB over loopback. Its figure is for both ends
// together; a CPU profile tells them apart.
func BenchmarkRecords(b *testing.B) {
	s, record := newCoordinator(b), []byte(noise(8<<20))
	startWorker(b, s.joinPath, 1)
	feed := task.NewRecords(func() []byte { return nil })
	b.SetBytes(int64(len(record)))
	before := process.CPUSeconds()
	for b.Loop() {
		feed.Append(func() []byte { return record })
		must(b, s.Run(b.Context(), batch{Feed: feed, Tasks: newToyFeed().wave("forget").Tasks}))
	}
	b.ReportMetric(float64(b.N*len(record))/1e6/(process.CPUSeconds()-before), "MB/CPU-s")
}
