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

// F4State is what F4 knows beside its pairs.
type F4State struct {
	Regular    []uint32 // the degrees of a regular sequence
	Shortfalls uint32
	Scouting
}

// Scouting is how far F4 has got in looking ahead for a fall in degree.
type Scouting struct {
	Fallen bool  // there has been one
	Halved int64 // the last degree since then whose round has stopped halfway, or 0
	Due    bool  // the next round takes the degree above that
}

// MarshalF4 encodes the state of F4.
func MarshalF4[C any](set *pairs.Set[C], state F4State) []byte {
	encoded := EncodePairs(set)
	encoded.Regular, encoded.Shortfalls = state.Regular, state.Shortfalls
	encoded.Fallen, encoded.Halved, encoded.Scout = state.Fallen, state.Halved, state.Due
	return Marshal(encoded)
}

// UnmarshalF4 fills an empty set for the basis b.
func UnmarshalF4[C any](set *pairs.Set[C], b *basis.Basis[C], data []byte) (F4State, error) {
	var encoded wirepb.PairSet
	if err := Unmarshal(data, &encoded); err != nil {
		return F4State{}, err
	}
	scouting := Scouting{encoded.GetFallen(), encoded.GetHalved(), encoded.GetScout()}
	return F4State{encoded.GetRegular(), encoded.GetShortfalls(), scouting}, RestorePairs(set, b, &encoded)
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
