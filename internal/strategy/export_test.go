package strategy

import "testing"

// ScoutFrom lowers the rank from which a round stops halfway, until the test ends.
func ScoutFrom(t *testing.T, rank int) {
	usual := leastBeforeScouting
	leastBeforeScouting = rank
	t.Cleanup(func() { leastBeforeScouting = usual })
}
