package trace

import (
	"slices"

	"staircase/internal/monomial"
	"staircase/internal/poly"
)

// Supports is the monomials of some monic polynomials, without their coefficients. Each
// tail is an end of a list, which it may share with others at the price of a few zeros.
// That also keeps a place for a coefficient that one prime happens to divide.
type Supports struct {
	Table    *monomial.Table
	lists    [][]monomial.ID // each descending
	elements []element
	marks    []int32                // by monomial; zero between calls of Add
	ends     map[*monomial.ID]int32 // the lists that Append has made
}

type element struct {
	lead         monomial.ID
	list, length int32
}

// leastDensity is the share of its places that a tail must fill to join a list. Four
// multiples on one list cost the kernel about 0.4 of what they cost apart.
const leastDensity = 0.4

// Len is the number of polynomials.
func (s *Supports) Len() int { return len(s.elements) }

// Terms is the number of places in all the polynomials.
func (s *Supports) Terms() (n int) {
	for _, e := range s.elements {
		n += 1 + int(e.length)
	}
	return n
}

// Lead returns the lead monomial of a polynomial.
func (s *Supports) Lead(i int) monomial.ID { return s.elements[i].lead }

// Tail returns the other monomials, descending.
func (s *Supports) Tail(i int) []monomial.ID {
	e := s.elements[i]
	return s.lists[e.list][len(s.lists[e.list])-int(e.length):]
}

// Add appends the supports of polynomials that are not zero. Those that overlap share
// a list.
func Add[C any](s *Supports, polys []poly.Poly[C]) {
	s.marks = append(s.marks, make([]int32, s.Table.Len()-len(s.marks))...)
	first := len(s.elements)
	var tails [][]monomial.ID
	for _, f := range polys {
		s.elements, tails = append(s.elements, element{lead: f.Lead()}), append(tails, f.Monomials[1:])
	}
	for _, c := range s.clusters(tails) {
		s.Table.SortDescending(c.monomials)
		for at, m := range c.monomials {
			s.marks[m] = int32(len(c.monomials) - at)
		}
		shared := int32(-1)
		for _, i := range c.members {
			e, tail := &s.elements[first+i], tails[i]
			if len(tail) == 0 || float64(len(tail)) < leastDensity*float64(s.marks[tail[0]]) {
				e.list, e.length = s.addList(tail), int32(len(tail))
				continue
			}
			if shared < 0 {
				shared = s.addList(c.monomials)
			}
			e.list, e.length = shared, s.marks[tail[0]]
		}
		s.unmark(c.monomials)
	}
}

// Append adds one support as it is. Tails that are ends of one slice share a list.
func (s *Supports) Append(lead monomial.ID, tail []monomial.ID) {
	var end *monomial.ID
	if len(tail) > 0 {
		end = &tail[len(tail)-1]
	}
	if s.ends == nil {
		s.ends = map[*monomial.ID]int32{}
	}
	list, known := s.ends[end]
	if !known {
		list = s.addList(tail)
		s.ends[end] = list
	} else if len(tail) > len(s.lists[list]) {
		s.lists[list] = tail
	}
	s.elements = append(s.elements, element{lead, list, int32(len(tail))})
}

func (s *Supports) addList(list []monomial.ID) int32 {
	s.lists = append(s.lists, list)
	return int32(len(s.lists) - 1)
}

func (s *Supports) unmark(monomials []monomial.ID) {
	for _, m := range monomials {
		s.marks[m] = 0
	}
}

// A cluster is some tails and all their monomials.
type cluster struct {
	members   []int
	monomials []monomial.ID
}

// clusters puts each tail with the first that had the highest of its known monomials.
func (s *Supports) clusters(tails [][]monomial.ID) (clusters []cluster) {
	marks, whole := s.marks, true
	for i, tail := range tails {
		home := int32(len(clusters) + 1)
		if at := slices.IndexFunc(tail, func(m monomial.ID) bool { return marks[m] != 0 }); at >= 0 {
			home = marks[tail[at]]
		} else {
			clusters = append(clusters, cluster{})
		}
		c := &clusters[home-1]
		c.members = append(c.members, i)
		for _, m := range tail {
			if marks[m] == 0 {
				marks[m], c.monomials = home, append(c.monomials, m)
			} else if marks[m] != home {
				whole = false
			}
		}
	}
	for _, c := range clusters {
		s.unmark(c.monomials)
	}
	for k := 0; k < len(clusters) && !whole; k++ {
		c := &clusters[k]
		c.monomials = nil
		for _, i := range c.members {
			for _, m := range tails[i] {
				if marks[m] == 0 {
					marks[m], c.monomials = 1, append(c.monomials, m)
				}
			}
		}
		s.unmark(c.monomials)
	}
	return clusters
}

// Select returns the supports of some of the polynomials.
func (s *Supports) Select(indices []int) *Supports {
	selected := &Supports{Table: s.Table}
	for _, i := range indices {
		selected.Append(s.Lead(i), s.Tail(i))
	}
	return selected
}

// On returns the same supports in another table of the same ring.
func (s *Supports) On(table *monomial.Table) *Supports {
	moved, importer := &Supports{Table: table, elements: slices.Clone(s.elements)}, table.Importer(s.Table)
	for _, list := range s.lists {
		moved.addList(importer.All(list))
	}
	for i, e := range s.elements {
		moved.elements[i].lead = table.Import(s.Table, e.lead)
	}
	return moved
}

// Equal reports whether two supports in one table are the same, list for list.
func (s *Supports) Equal(other *Supports) bool {
	return slices.Equal(s.elements, other.elements) && slices.EqualFunc(s.lists, other.lists, slices.Equal)
}

// Lay writes terms to their places in a support, which are zero, and reports whether each that is not
// zero has one. The support may have gaps.
func Lay(dst []uint32, support, monomials []monomial.ID, coefficients []uint32) bool {
	for i, at := 0, 0; i < len(monomials); {
		if coefficients[i] == 0 {
			i++
			continue
		}
		for at < len(support) && support[at] != monomials[i] {
			at++
		}
		if at == len(support) {
			return false
		}
		n := commonStart(support[at:], monomials[i:])
		copy(dst[at:at+n], coefficients[i:])
		i, at = i+n, at+n
	}
	return true
}

// commonStart returns the length of that of two lists.
func commonStart(a, b []monomial.ID) (n int) {
	const step = 32
	end := min(len(a), len(b))
	for n+step <= end && a[n+step-1] == b[n+step-1] && [step]monomial.ID(a[n:]) == [step]monomial.ID(b[n:]) {
		n += step
	}
	for n < end && a[n] == b[n] {
		n++
	}
	return n
}
