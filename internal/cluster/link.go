package cluster

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"staircase/internal/cluster/clusterpb"
	"staircase/internal/memory"
)

// Protocol is the version of the greeting. All that follows it is bound to the source
// that was built.
const Protocol = 2

const (
	inlineSize = 16 << 10 // a payload up to this size shares its message's frame
	// The coordinator's time is the scarce one. A worker's piece stays in its second cache on the way
	// through gRPC, and its own are larger, since each takes a system call: see BenchmarkRecords.
	pieceSize      = memory.ReserveBlock
	largePieceSize = 512 << 10
	maxFrame       = 4 << 20
	maxPayload     = 64 << 30
	// A declared size is believed up to firstGrant bytes, and from there up to
	// growth times what has arrived.
	firstGrant = 64 << 20
	growth     = 8
	// leastAligned is the least size that Go allocates at a multiple of 8.
	leastAligned = 16

	dataField protowire.Number = 15 // Frame.data
)

// errMalformed marks what no correct peer sends.
var errMalformed = errors.New("malformed message")

// stream is what both ends of a gRPC stream have in common.
type stream interface {
	SendMsg(m any) error
	RecvMsg(m any) error
}

type traffic struct{ sent, received atomic.Int64 }

// link carries messages with payloads of any size over a stream. Several
// goroutines may send, and one may receive.
type link struct {
	stream  stream
	traffic *traffic
	sending chan struct{} // has room for the token of the one who sends
	// large has it send pieces of largePieceSize.
	large bool
	// trusting believes any declared size, which saves copies.
	trusting bool
	// moved, if set, is called for each piece that has been sent.
	moved func()
	// alive is set by every frame, so a long payload counts as a heartbeat.
	alive     atomic.Bool
	listening atomic.Bool
}

func sizeOf(parts [][]byte) (size int) {
	for _, part := range parts {
		size += len(part)
	}
	return size
}

// send writes a message, whose payload is its parts joined. They are not copied, and
// must never change.
func (l *link) send(frame *clusterpb.Frame, parts ...[]byte) error {
	defer l.holdSending()()
	return l.write(frame, parts)
}

// holdSending keeps others from sending until its result is called.
func (l *link) holdSending() (release func()) {
	l.sending <- struct{}{}
	return func() { <-l.sending }
}

// write is send for one who holds sending.
func (l *link) write(frame *clusterpb.Frame, parts [][]byte) error {
	left := sizeOf(parts)
	if frame.Size = uint64(left); left <= inlineSize {
		frame.Data, left = slices.Concat(parts...), 0
	}
	if err := l.stream.SendMsg(frame); err != nil {
		return err
	}
	l.traffic.sent.Add(int64(proto.Size(frame)))
	most := pieceSize
	if l.large {
		most = largePieceSize
	}
	for rest := []byte(nil); left > 0; {
		next := outgoing{size: min(left, most)}
		for room := next.size; room > 0; {
			for len(rest) == 0 {
				rest, parts = parts[0], parts[1:]
			}
			n := min(room, len(rest))
			next.parts, rest, room = append(next.parts, rest[:n]), rest[n:], room-n
		}
		if err := l.stream.SendMsg(&next); err != nil {
			return err
		}
		l.traffic.sent.Add(int64(next.size))
		if left -= next.size; l.moved != nil {
			l.moved()
		}
	}
	return nil
}

// receive reads a message. The payload is the caller's to keep.
func (l *link) receive() (*clusterpb.Frame, []byte, error) {
	frame, err := l.receiveHead()
	if err != nil {
		return nil, nil, err
	}
	payload, err := l.receivePayload(frame)
	return frame, payload, err
}

// receiveHead reads a message's own frame. Its payload must be read next.
func (l *link) receiveHead() (*clusterpb.Frame, error) {
	frame := new(clusterpb.Frame)
	if err := l.listen(frame); err != nil {
		return nil, err
	}
	l.traffic.received.Add(int64(proto.Size(frame)))
	if frame.Size > maxPayload || uint64(len(frame.Data)) > frame.Size {
		return nil, fmt.Errorf("%w: a payload that claims %d bytes", errMalformed, frame.Size)
	}
	return frame, nil
}

func (l *link) receivePayload(frame *clusterpb.Frame) ([]byte, error) {
	payload, size := frame.Data, int(frame.Size)
	if len(payload) > 0 && len(payload) < leastAligned {
		payload = append(make([]byte, 0, leastAligned), payload...)
	}
	for len(payload) < size {
		if cap(payload) < min(size, len(payload)+maxFrame) {
			room := min(size, max(firstGrant, growth*len(payload)))
			if l.trusting {
				room = size
			}
			payload = append(memory.Make[byte](max(room, leastAligned))[:0], payload...)
		}
		data, err := l.receivePiece(payload[len(payload):min(size, cap(payload))])
		if err != nil {
			return nil, err
		}
		payload = payload[:len(payload)+len(data)]
	}
	return payload, nil
}

// receiveWhole is receivePayload for one who takes pieces.
func (l *link) receiveWhole(frame *clusterpb.Frame) ([][]byte, error) {
	payload, err := l.receivePayload(frame)
	return [][]byte{payload}, err
}

// receivePieces gives each piece memory of its own. There is at least one.
func (l *link) receivePieces(frame *clusterpb.Frame, reserve *memory.Reserve) ([][]byte, error) {
	pieces := [][]byte{frame.Data}
	for left := int(frame.Size) - len(frame.Data); left > 0; {
		data, err := l.receivePiece(reserve.Take(min(left, pieceSize)))
		if err != nil {
			return nil, err
		}
		pieces, left = append(pieces, data), left-len(data)
	}
	return pieces, nil
}

var passedPieces = sync.Pool{New: func() any { return new([pieceSize]byte) }}

// passOver reads a payload that nobody needs, and returns one empty piece.
func (l *link) passOver(frame *clusterpb.Frame) ([][]byte, error) {
	room := passedPieces.Get().(*[pieceSize]byte)
	defer passedPieces.Put(room)
	for left := int(frame.Size) - len(frame.Data); left > 0; {
		data, err := l.receivePiece(room[:min(left, pieceSize)])
		if err != nil {
			return nil, err
		}
		left -= len(data)
	}
	return [][]byte{nil}, nil
}

// receivePiece returns the part of some room that the next piece has filled.
func (l *link) receivePiece(room []byte) ([]byte, error) {
	next := piece{room}
	if err := l.listen(&next); err != nil {
		return nil, err
	}
	l.traffic.received.Add(int64(len(next.data)))
	return next.data, nil
}

func (l *link) listen(message any) error {
	l.listening.Store(true)
	err := l.stream.RecvMsg(message)
	l.alive.Store(true)
	l.listening.Store(false)
	return err
}

// outgoing is a Frame that holds only data, which lies in several places.
type outgoing struct {
	parts [][]byte
	size  int
}

// piece is such a Frame as it is received. Its data is first the room for
// it, and then the part of that room that was filled.
type piece struct{ data []byte }

// codec is gRPC's protobuf codec with a short cut for pieces: they are sent from
// where they lie and received into their final place, which saves three of the
// four copies. The bytes on the wire are the same.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(grpcproto.Name)} }

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	p, ok := v.(*outgoing)
	if !ok {
		return c.CodecV2.Marshal(v)
	}
	head := protowire.AppendVarint(protowire.AppendTag(nil, dataField, protowire.BytesType), uint64(p.size))
	buffers := append(make(mem.BufferSlice, 0, 1+len(p.parts)), mem.SliceBuffer(head))
	for _, part := range p.parts {
		buffers = append(buffers, mem.SliceBuffer(part))
	}
	return buffers, nil
}

func (c codec) Unmarshal(data mem.BufferSlice, v any) error {
	p, ok := v.(*piece)
	if !ok {
		return c.CodecV2.Unmarshal(data, v)
	}
	var head [8]byte
	n := data.CopyTo(head[:])
	field, kind, tagLen := protowire.ConsumeTag(head[:n])
	if tagLen < 0 || field != dataField || kind != protowire.BytesType {
		return fmt.Errorf("%w: a payload breaks off", errMalformed)
	}
	size, sizeLen := protowire.ConsumeVarint(head[tagLen:n])
	if sizeLen < 0 || size == 0 || size > uint64(len(p.data)) || int(size) != data.Len()-tagLen-sizeLen {
		return fmt.Errorf("%w: a piece does not fit its payload", errMalformed)
	}
	p.data = p.data[:size]
	reader := data.Reader()
	_, err := io.ReadFull(reader, head[:tagLen+sizeLen])
	if err == nil {
		_, err = io.ReadFull(reader, p.data)
	}
	return errors.Join(err, reader.Close())
}
