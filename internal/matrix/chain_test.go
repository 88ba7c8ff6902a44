package matrix_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"staircase/internal/basis"
	"staircase/internal/coeff"
	"staircase/internal/coeff/univariate"
	"staircase/internal/matrix"
	"staircase/internal/poly"
	"staircase/internal/testkit"
)

// A squareFree is a lead term in five variables, whose product is the column.
type squareFree struct {
	coefficient int64
	variables   uint
}

const allVariables = 1<<5 - 1

// A planning returns the elements that stay of some pairs.
type planning func(leads []squareFree, pairs []basis.Index) (pivots, rows []basis.Index)

// overEachDomain runs a test over Z, and over F_7[t] with t+p for each prime p.
func overEachDomain(t *testing.T, test func(*testing.T, planning)) {
	integers, polynomials := testkit.IntegerRing(testkit.Grevlex(5), 5, 0), univariate.NewRing[uint32](coeff.NewPrime(7), "t")
	t.Run("Z", func(t *testing.T) {
		test(t, func(leads []squareFree, pairs []basis.Index) (_, _ []basis.Index) {
			return planIn(integers.Fork(), coeff.NewInt, leads, pairs)
		})
	})
	factored := func(n int64) univariate.Poly[uint32] {
		f := polynomials.One()
		for p := int64(2); n > 1; p++ {
			for ; n%p == 0; n /= p {
				f = polynomials.Mul(f, polynomials.Of(uint32(p), 1))
			}
		}
		return f
	}
	t.Run("F_7[t]", func(t *testing.T) {
		test(t, func(leads []squareFree, pairs []basis.Index) (_, _ []basis.Index) {
			return planIn(poly.NewRing[univariate.Poly[uint32]](integers.Spec, polynomials), factored, leads, pairs)
		})
	})
}

func planIn[C any](ring *poly.Ring[C], coefficient func(int64) C, leads []squareFree, pairs []basis.Index) (pivots, rows []basis.Index) {
	b, plan := basis.New(ring), matrix.Plan{Table: ring.Table}
	exponents := func(variables uint) (all []int32) {
		for v := range 5 {
			all = append(all, int32(variables>>v&1))
		}
		return all
	}
	for _, l := range leads {
		b.Append(ring.Term(coefficient(l.coefficient), ring.Table.Intern(exponents(l.variables), 0)), 0, basis.Live)
	}
	(&matrix.Planner[C]{Basis: b}).AddColumn(&plan, ring.Table.Intern(exponents(allVariables), 0), slices.Clone(pairs))
	for _, row := range plan.Pivots {
		pivots = append(pivots, row.Element)
	}
	for _, row := range plan.Rows {
		rows = append(rows, row.Element)
	}
	return pivots, rows
}

func TestChainsAreAdded(t *testing.T) { overEachDomain(t, chainsAreAdded) }

func chainsAreAdded(t *testing.T, planOf planning) {
	for name, c := range map[string]struct {
		middle []squareFree
		rows   int
	}{
		"no chain":                   {nil, 1},
		"a chain of four":            {[]squareFree{{1, 0b00101}, {5, 0b01100}}, 0},
		"a chain that needs 2":       {[]squareFree{{2, 0b01010}}, 1},
		"chains that need 2 and 6":   {[]squareFree{{2, 0b01010}, {6, 0b10001}}, 1},
		"chains that need 2 and 3":   {[]squareFree{{2, 0b01010}, {3, 0b10001}}, 0},
		"chains that need 10 and 15": {[]squareFree{{10, 0b01010}, {15, 0b10001}}, 0},
	} {
		leads := append([]squareFree{{1, 0b00111}, {5, 0b11100}}, c.middle...)
		if _, rows := planOf(leads, []basis.Index{0, 1}); len(rows) != c.rows {
			t.Errorf("%s: the rows are %v", name, rows)
		}
	}
}

// chainedAt searches for a chain from an element to a goal, of elements in whose coefficients a prime
// has at most its power in a term. Any two of a matrix are neighbours.
func chainedAt(leads []squareFree, inMatrix []basis.Index, prime, term int64, from basis.Index, goal func(basis.Index) bool) bool {
	power := prime
	for term%power == 0 {
		power *= prime
	}
	reached := []basis.Index{from}
	for next := 0; next < len(reached); next++ {
		for j := range basis.Index(len(leads)) {
			i := reached[next]
			near := leads[i].variables|leads[j].variables != allVariables || slices.Contains(inMatrix, i) && slices.Contains(inMatrix, j)
			if near && leads[j].coefficient%power != 0 && !slices.Contains(reached, j) {
				reached = append(reached, j)
			}
		}
	}
	return slices.ContainsFunc(reached, goal)
}

func TestKeptRowsGiveAllPairsAndNoneFollowsFromBetterOnes(t *testing.T) {
	overEachDomain(t, keptRowsGiveAllPairs)
}

func keptRowsGiveAllPairs(t *testing.T, planOf planning) {
	primes, spared, kept := []int64{2, 3, 5}, 0, 0
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 3))
		leads, pairs := []squareFree{{60, allVariables}}, []basis.Index(nil)
		for i := range basis.Index(2 + rng.IntN(7)) {
			l := squareFree{[]int64{1, 2, 3, 4, 5, 6, 9, 10, 12, 15, 30}[rng.IntN(11)], rng.UintN(32) | 1<<rng.IntN(5)}
			for j, other := range leads {
				if l.variables|other.variables == allVariables && rng.IntN(3) == 0 {
					pairs = append(pairs, basis.Index(j), i+1)
				}
			}
			leads = append(leads, l)
		}
		pivots, rows := planOf(leads, pairs)
		inMatrix := slices.Concat(pivots, rows)
		for pair := range slices.Chunk(pairs, 2) {
			a, b := leads[pair[0]].coefficient, leads[pair[1]].coefficient
			gcd, _ := coeff.Integers{}.GCD(coeff.NewInt(a), coeff.NewInt(b)).Small()
			for _, p := range primes {
				if !chainedAt(leads, inMatrix, p, a*b/gcd, pair[0], func(i basis.Index) bool { return i == pair[1] }) {
					t.Fatalf("seed %d: of %v, the multiples %v lose the pair %v at %d", seed, leads, inMatrix, pair, p)
				}
			}
			var found coeff.Int
			for _, i := range inMatrix {
				found = coeff.Integers{}.GCD(found, coeff.NewInt(leads[i].coefficient))
			}
			if n, _ := found.Small(); (n == 0 || gcd%n != 0) && !slices.ContainsFunc(leads, func(l squareFree) bool { return gcd%l.coefficient == 0 }) {
				t.Fatalf("seed %d: of %v, the multiples %v lose the GCD of %v", seed, leads, inMatrix, pair)
			}
			if !slices.Contains(inMatrix, pair[0]) {
				spared++
			}
		}
		for _, row := range rows {
			kept++
			better := func(i basis.Index) bool {
				return slices.Contains(pivots, i) || slices.Contains(rows, i) &&
					leads[i].coefficient < leads[row].coefficient && leads[row].coefficient%leads[i].coefficient == 0
			}
			if !slices.ContainsFunc(primes, func(p int64) bool { return !chainedAt(leads, nil, p, leads[row].coefficient, row, better) }) {
				t.Fatalf("seed %d: of %v, row %d follows from the others among %v", seed, leads, row, inMatrix)
			}
		}
	}
	if spared < 100 || kept < 100 {
		t.Errorf("%d pairs were spared, and %d rows kept", spared, kept)
	}
}
