package wire

import (
	"staircase/internal/basis"
	"staircase/internal/pairs"
	"staircase/internal/wire/wirepb"
)

// MarshalPairs encodes the state of a strategy that has a pair set and no more.
func MarshalPairs[C any](set *pairs.Set[C]) []byte { return Marshal(EncodePairs(set)) }

// UnmarshalPairs fills an empty set for the basis b.
func UnmarshalPairs[C any](set *pairs.Set[C], b *basis.Basis[C], data []byte) error {
	_, err := UnmarshalF4(set, b, data)
	return err
}

// Series is what F4 knows from the Hilbert series.
type Series struct {
	Regular    []uint32 // the degrees of a regular sequence
	Shortfalls uint32
}

// MarshalF4 encodes the state of F4.
func MarshalF4[C any](set *pairs.Set[C], series Series) []byte {
	encoded := EncodePairs(set)
	encoded.Regular, encoded.Shortfalls = series.Regular, series.Shortfalls
	return Marshal(encoded)
}

// UnmarshalF4 fills an empty set for the basis b.
func UnmarshalF4[C any](set *pairs.Set[C], b *basis.Basis[C], data []byte) (Series, error) {
	var encoded wirepb.PairSet
	if err := Unmarshal(data, &encoded); err != nil {
		return Series{}, err
	}
	return Series{encoded.GetRegular(), encoded.GetShortfalls()}, RestorePairs(set, b, &encoded)
}

// Tally is what Buchberger's algorithm and slimgb count beside their pairs.
type Tally struct {
	Exchanges, Skipped int64
	Charged            int64 // of Buchberger's algorithm: the work held against its budget
}

// MarshalBuchberger encodes the state of Buchberger's algorithm.
func MarshalBuchberger[C any](set *pairs.Set[C], t Tally) []byte {
	return Marshal(&wirepb.BuchbergerState{Pairs: MarshalPairs(set), Exchanges: uint64(t.Exchanges), Skipped: uint64(t.Skipped), Charged: uint64(t.Charged)})
}

// UnmarshalBuchberger fills an empty set for the basis b.
func UnmarshalBuchberger[C any](set *pairs.Set[C], b *basis.Basis[C], data []byte) (Tally, error) {
	var e wirepb.BuchbergerState
	if err := Unmarshal(data, &e); err != nil {
		return Tally{}, err
	}
	return Tally{int64(e.GetExchanges()), int64(e.GetSkipped()), int64(e.GetCharged())}, UnmarshalPairs(set, b, e.GetPairs())
}

// MarshalSlimgb encodes the state of slimgb.
func MarshalSlimgb[C any](set *pairs.Set[C], t Tally) []byte {
	return Marshal(&wirepb.SlimState{Pairs: EncodePairs(set), Exchanges: uint64(t.Exchanges), Skipped: uint64(t.Skipped)})
}

// UnmarshalSlimgb fills an empty set for the basis b.
func UnmarshalSlimgb[C any](set *pairs.Set[C], b *basis.Basis[C], data []byte) (Tally, error) {
	var e wirepb.SlimState
	if err := Unmarshal(data, &e); err != nil {
		return Tally{}, err
	}
	return Tally{Exchanges: int64(e.GetExchanges()), Skipped: int64(e.GetSkipped())}, RestorePairs(set, b, e.GetPairs())
}
