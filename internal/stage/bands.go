package stage

// A band is the leaves that one task of a machine has had: from where the one before ends up to a
// share of them all, counted from the highest. High leaves cost more than low ones, by a factor that
// changes little from one step to the next.
type band struct{ end, cost float64 }

// leafWork is what each leaf that a task reaches costs it in cache misses, counted in products. On
// powers of linear forms it measures 12 to 30.
const leafWork = 18

// evenEnds returns the ends that would have given some tasks equal parts of a step's cost. The last is 1.
func evenEnds(bands []band, parts int) []float64 {
	total := 0.0
	for _, b := range bands {
		total += b.cost
	}
	if total == 0 {
		bands, total = []band{{1, 1}}, 1
	}
	ends, start, before := make([]float64, 0, parts), 0.0, 0.0
	for i := 1; i < parts; i++ {
		wanted := total * float64(i) / float64(parts)
		for len(bands) > 1 && before+bands[0].cost < wanted {
			start, before, bands = bands[0].end, before+bands[0].cost, bands[1:]
		}
		ends = append(ends, start+(bands[0].end-start)*(wanted-before)/bands[0].cost)
	}
	return append(ends, 1)
}
