package modular

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"staircase/internal/modular/trace"
	"staircase/internal/task"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// The keys of a lifting in its Log, behind its scope.
const (
	format1Prefix = "images/"  // then a serial number: an ImageRecord, which is only read
	imagePrefix   = "primes/"  // then a serial number: an ImageList
	revokedPrefix = "revoked/" // then a prime whose image does not count
	witnessPrefix = "witness/" // then a prime: the scope of a full run
	traceKey      = "trace"
	startKey      = "lifted" // the first elements of the answer, which later images leave out
	// The answer replaces all those.
	answerKey = "answer"
	// Then a serial number. The first ones are all the words of the answer, or of its start.
	numeratorPrefix = "numerators/"
)

// A journal takes finished work to the Log. Images and lifted elements are its state, so that a
// commit has each element's numerators or its residues, whichever there are by then.
type journal struct {
	*task.Journal
	env task.Env

	// Under the Journal's lock.
	records int         // of images in the log
	waiting []imageList // for the next commit
	lifted  liftedRecords
}

func newJournal(env task.Env) *journal {
	j := &journal{env: env}
	j.Journal = task.NewJournal(env.Log, env.Scope+imagePrefix, j.changes)
	return j
}

func (j *journal) saves() bool {
	_, discards := j.env.Log.(task.NoLog)
	return !discards
}

// saveImages takes images that change only under the journal's lock.
func (j *journal) saveImages(list imageList) error {
	if j.saves() {
		j.Locked(func() { j.waiting = append(j.waiting, list) })
	}
	return j.Offer()
}

func (j *journal) changes() []task.Change {
	changes := j.lifted.changes(j.env.Scope)
	for _, list := range j.waiting {
		changes = append(changes, task.Change{Key: fmt.Sprintf("%s%s%010d", j.env.Scope, imagePrefix, j.records), More: list.parts(nil)})
		if j.records++; list.witness.GetRounds() > 0 {
			changes = append(changes, task.Change{Key: fmt.Sprintf("%s%s%d/", j.env.Scope, witnessPrefix, list.tried[0]), Drop: true})
		}
	}
	j.waiting = nil
	return changes
}

// saveTrace replaces the trace, or with nil drops it.
func (j *journal) saveTrace(t *trace.Trace) error {
	return j.Add(func() []task.Change {
		if t == nil {
			return []task.Change{{Key: j.env.Scope + traceKey, Drop: true}}
		}
		return []task.Change{{Key: j.env.Scope + traceKey, Value: wire.Marshal(t.Encode())}}
	})
}

func (j *journal) saveRevoked(primes []uint32) error {
	return j.Add(func() (changes []task.Change) {
		for _, p := range primes {
			changes = append(changes, task.Change{Key: fmt.Sprintf("%s%s%d", j.env.Scope, revokedPrefix, p), Value: []byte{1}})
		}
		return changes
	})
}

// readPrimes visits the primes that follow a prefix in the keys of the Log.
func (l *lifting) readPrimes(prefix string, visit func(uint32)) error {
	return l.env.Log.Read(l.env.Scope+prefix, func(key string, _ []byte) error {
		digits, _, _ := strings.Cut(strings.TrimPrefix(key, l.env.Scope+prefix), "/")
		p, err := strconv.ParseUint(digits, 10, 32)
		if err != nil || !isImagePrime(uint32(p)) {
			return errSavedPrime
		}
		visit(uint32(p))
		return nil
	})
}

var errSavedPrime = fmt.Errorf("%w: a saved prime", wire.ErrMalformed)

// resume takes in the images, the trace and the unfinished witness that the Log holds.
func (l *lifting) resume() error {
	revoked, shapes := map[uint32]bool{}, map[uint32]shape{}
	if err := l.readPrimes(revokedPrefix, func(p uint32) { revoked[p] = true }); err != nil {
		return err
	}
	read := func(prefix string, decode func([]byte) (imageList, error)) error {
		return l.env.Log.Read(l.env.Scope+prefix, func(_ string, value []byte) error {
			list, err := decode(value)
			if err != nil {
				return err
			}
			for _, p := range list.tried {
				if l.tried[p] || !isImagePrime(p) {
					return errSavedPrime
				}
				l.tried[p] = true
			}
			for _, im := range list.images {
				shapes[im.prime] = im.shape
			}
			list.images = slices.DeleteFunc(list.images, func(im *image) bool { return revoked[im.prime] })
			l.count(list)
			l.resumed += len(list.images)
			return nil
		})
	}
	if err := read(format1Prefix, func(value []byte) (imageList, error) { return decodeFormat1(l.ring.Spec, value) }); err != nil {
		return err
	}
	if err := read(imagePrefix, func(value []byte) (imageList, error) {
		l.journal.records++
		return l.plain.decodeImages(inPieces(value))
	}); err != nil {
		return err
	}
	l.progress.ResumedRounds, l.revoked = l.progress.Rounds, len(revoked)
	if err := l.readPrimes(witnessPrefix, func(p uint32) {
		if !l.tried[p] {
			l.unfinished, l.tried[p] = p, true
		}
	}); err != nil {
		return err
	}
	if err := l.readStart(); err != nil {
		return err
	}
	return l.env.Log.Read(l.env.Scope+traceKey, func(_ string, value []byte) error {
		var encoded wirepb.Trace
		if err := wire.Unmarshal(value, &encoded); err != nil {
			return err
		}
		t, err := trace.Decode(&encoded)
		if err != nil {
			return err
		}
		taught, found := shapes[t.Prime]
		if !found && t.IsDirect() { // a sketch
			taught = l.outlineOf(t).shape
		}
		if c := l.candidate(taught); c != nil {
			l.follow(c, t)
		}
		return nil
	})
}
