package kernel

import (
	"math/bits"
	"unsafe"
)

// RankShares has, for each 16 bits of a key and each of their values, a share of the key's rank.
type RankShares [4][1 << 16]uint32

// A RankCell stands for CellRanks ranks of a set.
type RankCell struct {
	Members uint32 // a bit for each
	Below   uint32 // the number of members in all lower cells
}

// CellRanks is the number of bits in a cell's Members.
const CellRanks = 32

// A rankSet is one implementation of MarkRanks and CountRanks, for n > 0.
type rankSet struct {
	mark  func(ranks, indices *uint32, n int, keys *uint64, offset uint64, shares, cells *uint32)
	count func(ranks *uint32, n int, cells *uint32)
}

// rankSets lists what this processor can run, the Go twins first and the fastest last.
var rankSets = append([]rankSet{{markRanksTwin, countRanksTwin}}, rankAssembly()...)

var bestRanks = rankSets[len(rankSets)-1]

// MarkRanks writes the rank of each indexed key plus an offset, and makes it a member of its cell.
func MarkRanks[I ~uint32](ranks, indices []I, keys []uint64, offset uint64, shares *RankShares, cells []RankCell) {
	if n := len(indices); n > 0 {
		bestRanks.mark(first(ranks[:n]), first(indices), n, &keys[0], offset, &shares[0][0], &cells[0].Members)
	}
}

// CountRanks replaces each rank by the number of members below it.
func CountRanks[I ~uint32](ranks []I, cells []RankCell) {
	if len(ranks) > 0 {
		bestRanks.count(first(ranks), len(ranks), &cells[0].Members)
	}
}

func markRanksTwin(ranks, indices *uint32, n int, keys *uint64, offset uint64, shares, cells *uint32) {
	written, s := unsafe.Slice(ranks, n), (*RankShares)(unsafe.Pointer(shares))
	for i, index := range unsafe.Slice(indices, n) {
		key := offset + *(*uint64)(cell(keys, 8, index))
		rank := s[0][uint16(key)] + s[1][uint16(key>>16)] + s[2][uint16(key>>32)] + s[3][key>>48]
		written[i] = rank
		// Neighbours often share a cell, and each would wait for the other's store.
		if c := (*RankCell)(cell(cells, 8, rank/CellRanks)); c.Members&(1<<(rank%CellRanks)) == 0 {
			c.Members |= 1 << (rank % CellRanks)
		}
	}
}

func countRanksTwin(ranks *uint32, n int, cells *uint32) {
	all := unsafe.Slice(ranks, n)
	for i, rank := range all {
		c := (*RankCell)(cell(cells, 8, rank/CellRanks))
		all[i] = c.Below + uint32(bits.OnesCount32(c.Members&(1<<(rank%CellRanks)-1)))
	}
}
