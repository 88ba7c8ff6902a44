package engine

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"

	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// taskEpoch enters the key of each saved task. It must change whenever a release
// cuts rounds or chooses reducers differently, so that a resumed round never
// mixes the tasks of two releases. Committed rounds are not affected.
const taskEpoch = 3

// A stage is the waves of one round, whose tasks have results of type R. It saves
// each finished task, and after a resume hands the saved result back.
type stage[C, R any] struct {
	run    *run[C]
	method method
	encode func(R) []byte
	digest func() [sha256.Size]byte
}

// newStage starts a stage. Body encodes what its tasks share, for the method's
// worker, and encode is the inverse of its jobs' Decode.
func newStage[C, R any](r *run[C], m method, body func() []byte, encode func(R) []byte) *stage[C, R] {
	body, round := sync.OnceValue(body), r.progress.Rounds
	r.feed.stage(m, body)
	return &stage[C, R]{run: r, method: m, encode: encode, digest: sync.OnceValue(func() [sha256.Size]byte {
		return sha256.Sum256(fmt.Appendf(nil, "%d %d %d %s", taskEpoch, round, m, body()))
	})}
}

// amend shares more with the tasks of later waves. A result must stay valid for
// the merge whichever amendments its task has seen.
func (s *stage[C, R]) amend(body func() []byte) { s.run.feed.appendStage(s.method, true, body) }

func (s *stage[C, R]) key(job Job[R]) string {
	digest := s.digest()
	return fmt.Sprintf("%x", sha256.Sum256(append(digest[:], job.Request()...)))
}

// wave runs jobs whose requests are bodies for the method's worker.
func (s *stage[C, R]) wave(ctx context.Context, jobs []Job[R], small bool) ([]R, error) {
	r, results := s.run, make([]R, len(jobs))
	var open []Job[R]
	var places []int
	for i, job := range jobs {
		if s.recall(job, &results[i]) {
			continue
		}
		request := job.Request
		job.Request = func() []byte { return wire.Marshal(&wirepb.BasisTask{Method: uint32(s.method), Body: request()}) }
		open, places = append(open, job), append(places, i)
	}
	var failure error
	_, err := RunJobs(ctx, r.env.Pool, r.feed, open, small, func(i int, result R) {
		results[places[i]] = result
		if job := jobs[places[i]]; !small && failure == nil {
			failure = r.saveTask(func() (string, []byte) { return s.key(job), s.encode(result) })
		}
	})
	if err == nil {
		err = failure
	}
	return results, err
}

func (s *stage[C, R]) recall(job Job[R], result *R) bool {
	if len(s.run.journal.recalled) == 0 {
		return false
	}
	data, saved := s.run.journal.recalled[s.key(job)]
	if !saved {
		return false
	}
	var err error
	*result, err = job.Decode(data)
	return err == nil
}
