package modular

import (
	"context"
	"encoding/binary"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"staircase/internal/coeff"
	"staircase/internal/reorder"
	"staircase/internal/task"
	"staircase/internal/testkit"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

func quadrics(n int, bound int64) reorder.Problem[coeff.Rat] {
	ring := testkit.RationalRing(testkit.Grevlex(n), n, 0)
	return reorder.Problem[coeff.Rat]{Ring: ring, Generators: testkit.Quadrics(rand.New(rand.NewPCG(1, 2)), ring, n, bound)}
}

// A lie returns another result for a task, or nil.
type lie func(request *wirepb.ModularTask, result []byte) []byte

// A spy shows a replica's results to a function.
type spy struct {
	task.Replica
	see func(*wirepb.ModularTask, []byte)
}

func (s spy) Do(ctx context.Context, data []byte) ([]byte, error) {
	result, err := s.Replica.Do(ctx, data)
	var request wirepb.ModularTask
	if err == nil && wire.Unmarshal(data, &request) == nil {
		s.see(&request, result)
	}
	return result, err
}

// withLiars returns a pool whose first workers lie, and the set of those that have.
func withLiars(workers, liars int, tell lie) (*testkit.Remote, map[task.WorkerID]bool) {
	var told []byte
	pool, lied := &testkit.Remote{Workers: workers}, map[task.WorkerID]bool{}
	pool.Replicas = func(first []byte) (task.Replica, error) {
		replica, err := openReplica(first)
		if _, ours := replica.(*solver); !ours {
			return replica, err
		}
		return spy{replica, func(request *wirepb.ModularTask, result []byte) { told = tell(request, slices.Clone(result)) }}, nil
	}
	pool.Tamper = func(from task.WorkerID, result []byte) []byte {
		if told != nil && int(from) <= liars {
			result, lied[from] = told, true
		}
		told = nil
		return result
	}
	return pool, lied
}

// flipping changes the last number of each result of images.
func flipping(request *wirepb.ModularTask, result []byte) []byte {
	if request.GetImages() == nil {
		return nil
	}
	result[len(result)-4] ^= 1
	return result
}

func garbling(request *wirepb.ModularTask, result []byte) []byte {
	if request.GetImages() == nil {
		return nil
	}
	frame, _ := openFrame(new(wirepb.ImageList), result)
	residues := frame.take(frame.left)
	for i := 0; i < len(residues); i += 4 {
		binary.LittleEndian.PutUint32(residues[i:], binary.LittleEndian.Uint32(residues[i:])/3+uint32(i))
	}
	return result
}

func denying(request *wirepb.ModularTask, _ []byte) []byte {
	if request.GetImages() == nil {
		return nil
	}
	return imageList{tried: request.GetImages().GetPrimes()}.parts(nil)[0]
}

func forgettingARound(request *wirepb.ModularTask, _ []byte) []byte {
	if request.GetLearn() == nil {
		return nil
	}
	return []byte{}
}

func miscounting(request *wirepb.ModularTask, result []byte) []byte {
	if request.GetLift() == nil {
		return nil
	}
	frame, _ := openFrame(new(wirepb.Lifted), result)
	words := frame.take(frame.left)
	if len(words) == 0 {
		return nil
	}
	words[0] ^= 1
	return result
}

func TestLiarsAreNamedAndTheAnswerIsRight(t *testing.T) {
	short, long := quadrics(4, 1<<20), quadrics(5, 1<<62)
	for name, c := range map[string]struct {
		problem        reorder.Problem[coeff.Rat]
		workers, liars int
		tell           lie
		revokes        bool
	}{
		"one residue":    {short, 3, 1, flipping, true},
		"every residue":  {short, 3, 1, garbling, true},
		"every worker":   {short, 2, 2, garbling, true},
		"no image":       {short, 3, 1, denying, false},
		"trace":          {short, 3, 3, forgettingARound, false},
		"reconstruction": {long, 3, 3, miscounting, false},
	} {
		t.Run(name, func(t *testing.T) {
			want, err := Modular(t.Context(), task.Alone(1), c.problem)
			if err != nil {
				t.Fatal(err)
			}
			pool, lied := withLiars(c.workers, c.liars, c.tell)
			env, log := task.Alone(2), new(testkit.Log)
			env.Pool, env.Dismiss, env.Log = pool, pool.Dismiss, log
			got, err := Modular(t.Context(), env, c.problem)
			if err != nil || liftedText(got) != liftedText(want) {
				t.Fatalf("another basis: %v", err)
			}
			if len(pool.Dismissed) == 0 || slices.ContainsFunc(pool.Dismissed, func(w task.WorkerID) bool { return !lied[w] }) {
				t.Errorf("%v have lied, and %v were sent away", lied, pool.Dismissed)
			}
			if !c.revokes {
				return
			}
			// A run that is resumed just before the end must not meet the wrong images again.
			env = task.Alone(2)
			env.Log = log.At(len(log.History) - 2)
			again, err := Modular(t.Context(), env, c.problem)
			before, after := got.Progress.Counts, again.Progress.Counts
			if err != nil || liftedText(again) != liftedText(want) || before["revoked_primes"] == 0 || after["resumed_primes"] != before["primes"] {
				t.Errorf("%v: first %v, and resumed %v", err, before, after)
			}
		})
	}
}

// countingPool takes all the tasks that it is given for started.
type countingPool struct {
	task.Inline
	slots int
}

func (p countingPool) Slots() int { return p.slots }

func TestAWidePoolStartsFewMorePrimesThanAreNeeded(t *testing.T) {
	count := func(slots int) (kept, drawn int64) {
		env, next := task.Alone(1), Primes(1)
		env.Pool = countingPool{slots: slots}
		basis, err := modular(t.Context(), env, quadrics(4, 1<<12), func() uint32 { drawn++; return next() })
		if err != nil {
			t.Fatal(err)
		}
		return basis.Progress.Counts["primes"], drawn
	}
	needed, _ := count(1)
	if kept, drawn := count(256); needed < firstPrimes || kept > needed+needed/8+2 || drawn > 2*kept+2 {
		t.Errorf("%d primes are needed; 256 slots start %d and keep %d", needed, drawn, kept)
	}
}

func TestAResumedRunHasItsTrace(t *testing.T) {
	problem, env, log := quadrics(4, 1<<20), task.Alone(1), new(testkit.Log)
	env.Log = log
	want, err := Modular(t.Context(), env, problem)
	if err != nil {
		t.Fatal(err)
	}
	env.Log = log.At(slices.IndexFunc(log.History, func(records map[string][]byte) bool { return records[traceKey] != nil }))
	env.Report = func(p task.Progress) {
		if strings.Contains(p.Phase, "learning") {
			t.Error("the trace is learnt again")
		}
	}
	if got, err := Modular(t.Context(), env, problem); err != nil || liftedText(got) != liftedText(want) {
		t.Errorf("another basis: %v", err)
	}
}

func TestLiftedElementsReplaceTheirResidues(t *testing.T) {
	problem, env, log := quadrics(5, 1<<8), task.Alone(1), new(testkit.Log)
	env.Log = log
	want, err := Modular(t.Context(), env, problem)
	if err != nil {
		t.Fatal(err)
	}
	// A log that commits late has only what is left of the images.
	late := &lateLog{Log: new(testkit.Log), wait: len(log.History) * 3 / 4}
	env.Log = late
	if _, err := Modular(t.Context(), env, problem); err != nil {
		t.Fatal(err)
	}
	size := func(records map[string][]byte) (n int) {
		for key, value := range records {
			if strings.HasPrefix(key, imagePrefix) {
				n += len(value)
			}
		}
		return n
	}
	if first := late.History[0]; first[startKey] == nil || size(first) >= size(log.History[len(log.History)*3/4]) {
		t.Error("residues are saved beside their numerators")
	}
	for _, from := range []*testkit.Log{late.At(0), late.At(len(late.History) / 2), log.At(len(log.History) / 2)} {
		env.Log = from
		got, err := Modular(t.Context(), env, problem)
		if err != nil || liftedText(got) != liftedText(want) || got.Progress.Counts["primes"] > want.Progress.Counts["primes"]+3 {
			t.Errorf("%v: resumed with %v, and whole with %v", err, got.Progress.Counts, want.Progress.Counts)
		}
		if again, err := Modular(t.Context(), env, problem); err != nil || liftedText(again) != liftedText(want) {
			t.Errorf("the saved answer differs: %v", err)
		}
	}
	// Numerators may have gone ahead of a commit that never came.
	ahead := maps.Clone(late.History[0])
	ahead[numeratorPrefix+"0000009999"] = make([]byte, 24)
	env.Log = &testkit.Log{History: []map[string][]byte{ahead}}
	for range 2 {
		if got, err := Modular(t.Context(), env, problem); err != nil || liftedText(got) != liftedText(want) {
			t.Errorf("numerators without a head are read: %v", err)
		}
	}
	// Saved elements are held against the witness again.
	spoilt := maps.Clone(late.History[0])
	key := numeratorPrefix + "0000000000"
	spoilt[key] = slices.Clone(spoilt[key])
	spoilt[key][0] ^= 1
	env.Log = &testkit.Log{History: []map[string][]byte{spoilt}}
	for range 2 {
		if got, err := Modular(t.Context(), env, problem); err != nil || liftedText(got) != liftedText(want) {
			t.Errorf("a wrong numerator stays: %v", err)
		}
	}
}

// A lateLog lets so many offers wait.
type lateLog struct {
	*testkit.Log
	wait int
}

func (l *lateLog) Offer(scope string, collect func() []task.Change) error {
	if l.wait--; l.wait >= 0 {
		return nil
	}
	return l.Log.Offer(scope, collect)
}

// A heldLog keeps the latest offer of each scope, and never commits.
type heldLog struct {
	testkit.Log
	offers map[string]func() []task.Change
}

func (l *heldLog) Offer(scope string, collect func() []task.Change) error {
	l.offers[scope] = collect
	return nil
}

func TestAFinishedWitnessLeavesNothingToWrite(t *testing.T) {
	env, log := task.Alone(1), &heldLog{offers: map[string]func() []task.Change{}}
	env.Log = log
	if _, err := Modular(t.Context(), env, quadrics(3, 1<<8)); err != nil {
		t.Fatal(err)
	}
	witnesses := 0
	for scope, collect := range log.offers {
		if strings.HasPrefix(scope, witnessPrefix) {
			if witnesses++; len(collect()) > 0 {
				t.Errorf("%s still has changes", scope)
			}
		}
	}
	if witnesses < 2 {
		t.Errorf("%d witnesses have made offers", witnesses)
	}
}
