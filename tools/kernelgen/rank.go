package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ranks emits the two passes of a descent over its columns. They are scalar, since gathers are no faster.
func ranks() {
	markRanks()
	countRanks()
}

func markRanks() {
	TEXT("markRanksBMI2", NOSPLIT, "func(ranks, indices *uint32, n int, keys *uint64, offset uint64, shares, cells *uint32)")
	Pragma("noescape")
	ranks, indices := Load(Param("ranks"), GP64()), Load(Param("indices"), GP64())
	n, keys, offset := Load(Param("n"), GP64()), Load(Param("keys"), GP64()), Load(Param("offset"), GP64())
	shares, cells := Load(Param("shares"), GP64()), Load(Param("cells"), GP64())
	i, key, lane, rank, members := GP64(), GP64(), GP64(), GP32(), GP32()
	share := func(number int) Mem { return Mem{Base: shares, Index: lane, Scale: 4, Disp: number << 18} }
	fromTheEnd(i, n, ranks, indices)
	Label("loop")
	MOVL(Mem{Base: indices, Index: i, Scale: 4}, key.As32())
	MOVQ(Mem{Base: keys, Index: key, Scale: 8}, key)
	ADDQ(offset, key)
	MOVWLZX(key.As16(), lane.As32())
	MOVL(share(0), rank)
	MOVL(key.As32(), lane.As32())
	SHRL(Imm(16), lane.As32())
	ADDL(share(1), rank)
	SHRQ(Imm(32), key)
	MOVWLZX(key.As16(), lane.As32())
	ADDL(share(2), rank)
	SHRL(Imm(16), key.As32())
	ADDL(Mem{Base: shares, Index: key, Scale: 4, Disp: 3 << 18}, rank)
	MOVL(rank, Mem{Base: ranks, Index: i, Scale: 4})
	MOVL(rank, lane.As32())
	SHRL(Imm(5), lane.As32())
	cell := Mem{Base: cells, Index: lane, Scale: 8}
	MOVL(cell, members)
	BTSL(rank, members)
	JCC(LabelRef("fresh"))
	INCQ(i)
	JNE(LabelRef("loop"))
	RET()
	Label("fresh")
	MOVL(members, cell)
	INCQ(i)
	JNE(LabelRef("loop"))
	RET()
}

func countRanks() {
	TEXT("countRanksBMI2", NOSPLIT, "func(ranks *uint32, n int, cells *uint32)")
	Pragma("noescape")
	ranks, n, cells := Load(Param("ranks"), GP64()), Load(Param("n"), GP64()), Load(Param("cells"), GP64())
	i, rank, at, count := GP64(), GP32(), GP64(), GP32()
	fromTheEnd(i, n, ranks)
	Label("loop")
	MOVL(Mem{Base: ranks, Index: i, Scale: 4}, rank)
	MOVL(rank, at.As32())
	SHRL(Imm(5), at.As32())
	ANDL(Imm(31), rank)
	BZHIL(rank, Mem{Base: cells, Index: at, Scale: 8}, count)
	POPCNTL(count, count)
	ADDL(Mem{Base: cells, Index: at, Scale: 8, Disp: 4}, count)
	MOVL(count, Mem{Base: ranks, Index: i, Scale: 4})
	INCQ(i)
	JNE(LabelRef("loop"))
	RET()
}

// fromTheEnd moves some pointers past n words of 32 bits, and sets i to -n.
func fromTheEnd(i, n reg.Register, pointers ...reg.Register) {
	for _, p := range pointers {
		LEAQ(Mem{Base: p, Index: n, Scale: 4}, p)
	}
	MOVQ(n, i)
	NEGQ(i)
}
