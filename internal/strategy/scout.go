package strategy

import (
	"math"

	"staircase/internal/matrix"
	"staircase/internal/wire"
)

// The last half of a degree's rows costs the most and gives the fewest pivots, and a fall in degree
// makes it superfluous. Falls come from the first rows of a degree, and mostly without that half of
// the degree before. So once a run has had a fall, a large round stops halfway, and the next scouts the
// first quarter of the degree above. If that does not fall, its pivots are of use all the same.

// leastBeforeScouting is the rank from which half a round repays building its matrix a second time.
// It is a variable for the tests.
var leastBeforeScouting = 512

const scoutedShare = 4

// scouting is how far that has got.
type scouting wire.Scouting

// takeNext selects the pairs of a whole degree, and reports whether there are any.
func (s *f4[C]) takeNext() bool {
	if s.scouting.Due {
		if s.batch = s.pairs.SelectAbove(s.scouting.Halved); len(s.batch.Pairs) > 0 {
			return true
		}
		s.scouting.Due = false
	}
	return s.take(math.MaxInt)
}

// shorten returns the plan of the rows that a round of some degree may reduce.
func (s scouting) shorten(plan matrix.Plan, degree int64) matrix.Plan {
	if s.Due {
		return plan.Prefix(len(plan.Rows)/scoutedShare + 1)
	}
	if s.Fallen && degree != s.Halved {
		plan.HalfAt = leastBeforeScouting
	}
	return plan
}

// after returns the state that follows a round of some degree.
func (s scouting) after(degree int64, fell, halved bool) scouting {
	switch {
	case fell:
		return scouting{Fallen: true}
	case halved:
		return scouting{Fallen: true, Halved: degree, Due: true}
	}
	s.Due = false
	return s
}
