package basis_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"staircase/internal/basis"
	"staircase/internal/twin"
)

// A basis changes at random. A replica follows it late, through deltas of past
// spans, and both must answer as a plain scan does.
func TestReplicasAndTheIndexAgreeWithAScan(t *testing.T) {
	twin.Check(t, func(t *rapid.T) {
		n, rng := rapid.SampledFrom([]int{2, 5, 70}).Draw(t, "n"), rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		ring := twin.IntegerRing(twin.Grevlex(n), n, rapid.IntRange(0, 2).Draw(t, "rank"))
		b, replica := basis.New(ring), basis.New(ring.Fork())
		versions, applied := []basis.Version{0}, 0
		for range 120 {
			switch i, f := basis.Index(rng.IntN(b.Len()+1)), ring.Normalised(twin.Sparse(rng, ring, 2, 4, 9)); {
			case !b.Has(i) || rng.IntN(2) == 0:
				if !f.IsZero() {
					b.RetireMultiples(b.Append(f, 1, basis.Live))
				}
			case rng.IntN(2) == 0:
				b.Rewrite(i, b.At(i).Terms(0, 1))
			default:
				b.SetState(i, basis.State(rng.IntN(4)))
			}
			if versions = append(versions, b.Version()); rng.IntN(20) > 0 {
				continue
			}
			for ; applied+1 < len(versions); applied++ {
				if err := replica.Apply(b.Delta(versions[applied], versions[applied+1])); err != nil {
					t.Fatal(err)
				}
			}
			for i := range basis.Index(b.Len()) {
				f, g := b.At(i), replica.At(i)
				if f.State != g.State || f.Len() != g.Len() || !f.IsZero() && f.Lead() != ring.Table.Import(replica.Ring.Table, g.Lead()) {
					t.Fatalf("element %d differs", i)
				}
			}
			for _, m := range twin.Sparse(rng, ring, 8, 9+n, 1<<40).Monomials {
				var want []basis.Index
				for i := range basis.Index(b.Len()) {
					if b.At(i).State == basis.Live && ring.Table.Divides(b.At(i).Lead(), m) {
						want = append(want, i)
					}
				}
				got := b.Divisors(nil, ring.Table, m)
				if !slices.Equal(got, replica.Divisors(nil, ring.Table, m)) || !slices.Equal(slices.Sorted(slices.Values(got)), want) {
					t.Fatalf("divisors %v, want %v", got, want)
				}
			}
		}
	})
}
