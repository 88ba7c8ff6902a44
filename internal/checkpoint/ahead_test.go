package checkpoint

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"staircase/internal/task"
)

func applied(changes []task.Change) map[string]int {
	records := map[string]int{"a/0": -1, "b/1": -1}
	for _, change := range changes {
		if change.Drop {
			maps.DeleteFunc(records, func(key string, _ int) bool { return strings.HasPrefix(key, change.Key) })
		} else {
			records[change.Key] = len(change.Value)
		}
	}
	return records
}

func TestChangesGoAheadOnlyWhereTheOutcomeIsTheSame(t *testing.T) {
	rng, large, cut := rand.New(rand.NewPCG(1, 1)), make([]byte, aheadBytes), 0
	for range 2000 {
		changes := make([]task.Change, rng.IntN(9))
		for i := range changes {
			key := fmt.Sprintf("%c/%d", 'a'+rng.IntN(2), rng.IntN(3))
			changes[i] = task.Change{Key: key, Value: large[:aheadBytes/2+i], Ahead: rng.IntN(3) > 0}
			if rng.IntN(5) == 0 {
				changes[i].Key, changes[i].Value, changes[i].Drop = key[:rng.IntN(4)], nil, true
			}
		}
		ahead, last := transactions(changes)
		early := slices.Concat(ahead...)
		if cut += len(ahead); slices.ContainsFunc(early, func(c task.Change) bool { return !c.Ahead }) {
			t.Fatal("a change goes ahead without leave")
		}
		if got, want := applied(append(early, last...)), applied(changes); !maps.Equal(got, want) {
			t.Fatalf("%v, want %v", got, want)
		}
	}
	if cut == 0 {
		t.Error("nothing went ahead")
	}
}

func TestACommitInSeveralTransactionsIsWhole(t *testing.T) {
	log, value := freshLog(t), make([]byte, aheadBytes)
	must(t, log.Offer("", func() []task.Change {
		return []task.Change{{Key: "head"}, {Key: "k1", Value: value, Ahead: true}, {Key: "k2", Value: value[:5], Ahead: true}}
	}))
	must(t, log.Finish())
	var got []string
	must(t, log.Read("", func(key string, value []byte) error {
		got = append(got, fmt.Sprint(key, len(value)))
		return nil
	}))
	if s := log.Summary(); !slices.Equal(got, []string{"head0", fmt.Sprint("k1", aheadBytes), "k25"}) || !s.Finished {
		t.Errorf("%v, and %+v", got, s)
	}
}

func TestChangesGoAheadWhileTheRunRestsAndAreNoCommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log, left := freshLog(t), 3
		var resting atomic.Bool
		log.WriteAheadWhen(resting.Load)
		before := log.Summary().State
		expect := func(records int, when string) {
			time.Sleep(time.Second)
			synctest.Wait()
			must(t, log.Read("", func(string, []byte) error {
				records--
				return nil
			}))
			if s := log.Summary(); records != 0 || s.Commits != before.Commits || !s.Time.Equal(before.Time) {
				t.Errorf("%s %d records are missing, with %+v", when, records, s)
			}
		}
		ahead := func(int) []task.Change {
			if left == 0 {
				return nil
			}
			left--
			return []task.Change{{Key: fmt.Sprint("k", left), Ahead: true}}
		}
		must(t, log.Offer("", func() []task.Change { return []task.Change{{Key: "head"}} }))
		log.OfferAhead(ahead)
		expect(0, "while the run is busy")
		resting.Store(true)
		expect(3, "once it rests")

		// A commit takes the place of what was offered to go ahead of it.
		resting.Store(false)
		left = 9
		log.OfferAhead(ahead)
		must(t, log.Commit())
		before = log.Summary().State
		resting.Store(true)
		expect(4, "after the commit")
	})
}
