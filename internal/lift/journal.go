package lift

import (
	"fmt"
	"sync"

	"staircase/internal/engine"
	"staircase/internal/poly"
	"staircase/internal/wire"
	"staircase/internal/wire/wirepb"
)

// The keys of a lifting in its Log, behind its scope.
const (
	imagePrefix   = "images/"  // then a serial number
	witnessPrefix = "witness/" // then a prime: the scope of a full run
)

// imageJournal appends finished images to the Log. It encodes them only if the
// Log asks.
type imageJournal struct {
	env     engine.Env
	mu      sync.Mutex
	records int // in the log
	waiting []func() *wirepb.ImageRecord
}

// save completes a record with its images, which nobody may change afterwards.
func (j *imageJournal) save(spec poly.Spec, record *wirepb.ImageRecord, im *images) error {
	j.mu.Lock()
	j.waiting = append(j.waiting, func() *wirepb.ImageRecord {
		return &wirepb.ImageRecord{Tried: record.GetTried(), Witness: record.GetWitness(), Images: im.encode(spec)}
	})
	j.mu.Unlock()
	return j.env.Log.Offer(j.env.Scope+imagePrefix, j.collect)
}

func (j *imageJournal) collect() (changes []engine.Change) {
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, encode := range j.waiting {
		record := encode()
		changes = append(changes, engine.Change{Key: fmt.Sprintf("%s%s%010d", j.env.Scope, imagePrefix, j.records), Value: wire.Marshal(record)})
		if record.GetWitness() != nil {
			changes = append(changes, engine.Change{Key: fmt.Sprintf("%s%s%d/", j.env.Scope, witnessPrefix, record.GetTried()[0]), Drop: true})
		}
		j.records++
	}
	j.waiting = nil
	return changes
}

func (j *imageJournal) read(visit func(*wirepb.ImageRecord) error) error {
	return j.env.Log.Read(j.env.Scope+imagePrefix, func(_ string, value []byte) error {
		var record wirepb.ImageRecord
		if err := wire.Unmarshal(value, &record); err != nil {
			return err
		}
		j.records++
		return visit(&record)
	})
}
