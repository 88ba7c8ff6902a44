package engine

import (
	"context"
	"crypto/sha256"
	"fmt"
	"sync"

	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// taskEpoch enters the key of each saved task. It must change whenever a release
// cuts rounds or chooses reducers differently, so that a resumed round never
// mixes the tasks of two releases. Committed rounds are not affected.
const taskEpoch = 8

// A Stage is the waves of one round, whose tasks have results of type R. It saves
// each finished task, and after a resume hands the saved result back.
type Stage[C, R any] struct {
	run    *Run[C]
	family Family
	record int // its first in the feed
	encode func(R) []byte
	digest func() [sha256.Size]byte
}

// NewStage starts a stage. Body encodes what its tasks share, for the family's
// worker, and encode is the inverse of its jobs' Decode.
func NewStage[C, R any](r *Run[C], family Family, body func() []byte, encode func(R) []byte) *Stage[C, R] {
	return NewForeseenStage(r, family, body, encode, false)
}

// NewForeseenStage is NewStage for a family whose worker is a Foreseer. If the stage is
// foreseen, every worker starts on it as soon as it can, whether or not it gets a task.
func NewForeseenStage[C, R any](r *Run[C], family Family, body func() []byte, encode func(R) []byte, foreseen bool) *Stage[C, R] {
	body, round := sync.OnceValue(body), r.Progress.Rounds
	r.feed.stage(family, body, foreseen)
	return &Stage[C, R]{run: r, family: family, record: r.feed.Len() - 1, encode: encode, digest: sync.OnceValue(func() [sha256.Size]byte {
		return sha256.Sum256(fmt.Appendf(nil, "%d %d %d %s", taskEpoch, round, family, body()))
	})}
}

// Amend shares more with the tasks of later waves. A result must stay valid for
// the merge whichever amendments its task has seen.
func (s *Stage[C, R]) Amend(body func() []byte) { s.run.feed.appendStage(s.family, true, body) }

func (s *Stage[C, R]) key(job task.Job[R]) string {
	digest := s.digest()
	return fmt.Sprintf("%x", sha256.Sum256(append(digest[:], job.Request()...)))
}

// Stream opens a stream of jobs whose requests are bodies for the family's worker.
// Unless it is small it saves each result, which must then never change.
func (s *Stage[C, R]) Stream(ctx context.Context, small bool) *task.Stream[R] {
	return task.NewStream[R](ctx, s.run.Env.Pool, s.run.feed, small).KeptBy(keeper[C, R]{s, small})
}

// Wave runs jobs on a stream of their own, and returns their results in order.
func (s *Stage[C, R]) Wave(ctx context.Context, jobs []task.Job[R], small bool) ([]R, error) {
	if len(jobs) == 0 {
		return nil, ctx.Err()
	}
	return s.Stream(ctx, small).Gather(jobs, nil)
}

// keeper is the task.Keeper of a stage.
type keeper[C, R any] struct {
	*Stage[C, R]
	unsaved bool
}

func (s keeper[C, R]) Wrap(request []byte) []byte {
	return wire.Marshal(&wirepb.BasisTask{Method: uint32(s.family), Body: request})
}

func (s keeper[C, R]) Encode(result R) []byte { return s.encode(result) }

func (s keeper[C, R]) Save(job task.Job[R], result R, _ task.WorkerID) error {
	if s.unsaved {
		return nil
	}
	return s.run.journal.Add(func() []task.Change {
		return []task.Change{{Key: s.run.Env.Scope + taskPrefix + s.key(job), Value: s.encode(result)}}
	})
}

func (s keeper[C, R]) Recall(job task.Job[R]) (result R, ok bool) {
	if s.unsaved || len(s.run.saved.tasks) == 0 {
		return result, false
	}
	data, saved := s.run.saved.tasks[s.key(job)]
	if !saved {
		return result, false
	}
	result, err := job.Decode(data)
	return result, err == nil
}
