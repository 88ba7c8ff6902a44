//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// assembly lists the sets that this processor can run. GODEBUG=cpu.avx512f=off
// and cpu.avx2=off hide them.
func assembly() []*routines {
	if !cpu.X86.HasAVX2 {
		return nil
	}
	sets := []*routines{{
		name:         "AVX2",
		single:       [3]scatter{prime1Fold0AVX2, prime1Fold1AVX2, prime1Fold1AVX2},
		four:         [3]scatter{prime4Fold0AVX2, prime4Fold2AVX2, prime4Fold4AVX2},
		stack:        stackAVX2,
		narrowStack:  narrowStackAVX2,
		dense:        [3]dense{denseFold0AVX2, denseFold2AVX2, denseFold4AVX2},
		tile:         [3]tile{tileFold0AVX2, tileFold2AVX2, tileFold4AVX2},
		pack:         packAVX2,
		product:      productAVX2,
		widen:        widenAVX2,
		carry:        carryAVX2,
		survey:       surveyAVX2,
		narrowSingle: [3]scatter{narrow1Fold0AVX2, narrow1Fold1AVX2, narrow1Fold1AVX2},
		digits:       [Terms]digitsRoutine{digits1AVX2, digits2AVX2, digits3AVX2, digits4AVX2, digits5AVX2, digits6AVX2, digits7AVX2, digits8AVX2},
		limbs:        twins.limbs,
		divide:       divideTwin,
		drain:        drainAVX2,
		bits:         [2]scatter{bits1AVX2, bits4AVX2},
	}}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512VL || !cpu.X86.HasBMI2 {
		return sets
	}
	return append(sets, &routines{
		name:         "AVX-512",
		single:       [3]scatter{prime1Fold0AVX512, prime1Fold1AVX512, prime1Fold1AVX512},
		four:         [3]scatter{prime4Fold0AVX512, prime4Fold2AVX512, prime4Fold4AVX512},
		stack:        stackAVX512,
		narrowStack:  narrowStackAVX512,
		dense:        [3]dense{denseFold0AVX512, denseFold2AVX512, denseFold4AVX512},
		tile:         [3]tile{tileFold0AVX512, tileFold2AVX512, tileFold4AVX512},
		pack:         packAVX512,
		product:      productAVX512,
		widen:        widenAVX512,
		carry:        carryAVX512,
		survey:       surveyAVX2,
		narrowSingle: [3]scatter{narrow1Fold0AVX512, narrow1Fold1AVX512, narrow1Fold1AVX512},
		digits:       [Terms]digitsRoutine{digits1AVX512, digits2AVX512, digits3AVX512, digits4AVX512, digits5AVX512, digits6AVX512, digits7AVX512, digits8AVX512},
		limbs:        [2]limbsRoutine{limbs1AVX512, limbs8AVX512},
		divide:       divideAVX512,
		descend:      [2]descendRoutine{descend1AVX512, descend8AVX512},
		drain:        drainAVX512,
		bits:         [2]scatter{bits1AVX512, bits4AVX512},
	})
}

// gatherAssembly is assembly for Gather.
func gatherAssembly() []gather { return []gather{gatherAVX2, gatherAVX512}[:len(assembly())] }

// rankAssembly is assembly for MarkRanks and CountRanks.
func rankAssembly() []rankSet {
	if !cpu.X86.HasBMI2 || !cpu.X86.HasPOPCNT {
		return nil
	}
	return []rankSet{{markRanksBMI2, countRanksBMI2}}
}

func byteAssembly() (sets []byteSet) {
	if len(assembly()) > 0 {
		sets = append(sets, byteSet{"AVX2", bytes1AVX2, bytes4AVX2})
	}
	if len(assembly()) > 1 && cpu.X86.HasAVX512GFNI {
		sets = append(sets, byteSet{"GFNI", bytes1GFNI, bytes4GFNI})
	}
	return sets
}

func machineAssembly() (all []machine) {
	avx2, avx512 := len(assembly()) > 0, len(assembly()) > 1
	add := func(present bool, m machine) {
		if present {
			all = append(all, m)
		}
	}
	add(avx2, machine{"AVX2", product32, product32Rows1AVX2, product32Rows4AVX2, 0.5, word1AVX2, word4AVX2})
	add(avx2 && cpu.X86.HasPCLMULQDQ, newMachine("PCLMULQDQ", productCarryless, carrylessRows1AVX, carrylessRows4AVX, 3))
	add(avx512, machine{"AVX-512", product32, product32Rows1AVX512, product32Rows4AVX512, 0.5, word1AVX512, word4AVX512})
	add(avx2, newMachine("AVX2", product16, product16Rows1AVX2, product16Rows4AVX2, 0.5))
	add(avx512 && cpu.X86.HasAVX512BW, newMachine("AVX-512", product16, product16Rows1AVX512, product16Rows4AVX512, 0.5))
	add(avx512 && cpu.X86.HasAVX512IFMA, machine{"IFMA", product52, product52Rows1AVX512, product52Rows4AVX512, 0.6, word1IFMA, word4IFMA})
	add(avx512 && cpu.X86.HasAVX512VPCLMULQDQ, newMachine("VPCLMULQDQ", productCarryless, carrylessRows1AVX512, carrylessRows4AVX512, 1.5))
	return all
}

func fastestCarryless() func(a, b uint64) (hi, lo uint64) {
	if cpu.X86.HasPCLMULQDQ && cpu.X86.HasSSE41 {
		return carrylessWords
	}
	return carrylessTwin
}

// Prefetch starts to bring some words into the second cache.
func Prefetch[W uint32 | uint64](words []W) {
	prefetchLines((*uint32)(unsafe.Pointer(unsafe.SliceData(words))), len(words)*int(unsafe.Sizeof(W(0))))
}
