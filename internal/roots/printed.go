package roots

import (
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"staircase/internal/dense"
)

// printedTerm matches a term of an element of a finite field: sign, number, root and exponent.
var printedTerm = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`([+-]?)(?:(\d+)\*?)?([^\d()^+-][^()^+-]*)?(?:\^(\d+))?`)
})

// printedCoefficients reads an element back, the constant first.
func printedCoefficients(text string) (coefficients []*big.Int) {
	for _, term := range printedTerm().FindAllStringSubmatch(text, -1) {
		if term[2] == "" && term[3] == "" {
			continue
		}
		number, power := big.NewInt(1), min(len(term[3]), 1)
		if term[2] != "" {
			number.SetString(term[2], 10)
		}
		if term[1] == "-" {
			number.Neg(number)
		}
		if term[4] != "" {
			power, _ = strconv.Atoi(term[4]) // it is digits
		}
		for len(coefficients) <= power {
			coefficients = append(coefficients, new(big.Int))
		}
		coefficients[power] = number
	}
	return coefficients
}

func comparePrinted(a, b []*big.Int) int {
	at := func(coefficients []*big.Int, power int) *big.Int {
		if power < len(coefficients) {
			return coefficients[power]
		}
		return new(big.Int)
	}
	for power := max(len(a), len(b)) - 1; power >= 0; power-- {
		if c := at(a, power).Cmp(at(b, power)); c != 0 {
			return c
		}
	}
	return 0
}

// sortPoints returns the numbers of some points in the order of their coordinates' printed
// coefficients, the highest power first. It also returns those coordinates, as places in a list of texts.
func sortPoints[C any](field *dense.Field[C], points [][]C) (texts []string, spelled [][]int32, order []int) {
	numbers := map[string]int32{}
	var text []byte
	spelled = each(points, func(point []C) []int32 {
		return each(point, func(c C) int32 {
			text = field.AppendText(text[:0], c)
			if _, met := numbers[string(text)]; !met {
				numbers[string(text)] = int32(len(numbers))
			}
			return numbers[string(text)]
		})
	})
	coefficients, places := map[string][]*big.Int{}, make([]int32, len(numbers))
	for text := range numbers {
		coefficients[text] = printedCoefficients(text)
	}
	texts = slices.SortedFunc(maps.Keys(numbers), func(a, b string) int { return comparePrinted(coefficients[a], coefficients[b]) })
	for place, text := range texts {
		places[numbers[text]] = int32(place)
	}
	for i, point := range spelled {
		for v, number := range point {
			point[v] = places[number]
		}
		order = append(order, i)
	}
	slices.SortFunc(order, func(i, j int) int { return slices.Compare(spelled[i], spelled[j]) })
	return texts, spelled, order
}

// ascending returns points as they are printed.
func ascending[C any](field *dense.Field[C], points [][]C) [][]*Coordinate {
	texts, places, order := sortPoints(field, points)
	coordinates := each(texts, func(text string) *Coordinate { return &Coordinate{Text: text} })
	return each(order, func(i int) []*Coordinate {
		return each(places[i], func(place int32) *Coordinate { return coordinates[place] })
	})
}
