package stage

import (
	"slices"
	"testing"
)

func TestEndsEvenOutTheCostOfTheLastStep(t *testing.T) {
	for _, c := range []struct {
		bands []band
		want  []float64
	}{
		{nil, []float64{0.25, 0.5, 0.75, 1}},
		{[]band{{0.5, 8}, {1, 2}}, []float64{0.3125, 1}},
		{[]band{{0.25, 2}, {0.5, 2}, {1, 12}}, []float64{0.5, 0.5 + 1.0/6, 0.5 + 1.0/3, 1}},
		{[]band{{0.5, 1}, {1, 1}}, []float64{1}},
	} {
		if got := evenEnds(c.bands, len(c.want)); !slices.EqualFunc(got, c.want, func(a, b float64) bool { return max(a-b, b-a) < 1e-9 }) {
			t.Errorf("%v gives %v, want %v", c.bands, got, c.want)
		}
	}
}
