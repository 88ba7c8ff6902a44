package cluster

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"staircase/internal/cluster/clusterpb"
)

// Protocol is the version of everything that a coordinator and its workers say
// to each other, the encodings of tasks, results and records included.
const Protocol = 1

const (
	inlineSize = 16 << 10 // a payload up to this size shares its message's frame
	pieceSize  = 1 << 20
	maxFrame   = 4 << 20
	maxPayload = 64 << 30
	// A declared size is believed up to firstGrant bytes, and from there up to
	// growth times what has arrived.
	firstGrant = 64 << 20
	growth     = 8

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
	sending sync.Mutex
	// alive is set by every frame, so a long payload counts as a heartbeat.
	alive atomic.Bool
}

// send writes a message. The payload is not copied, and must never change.
func (l *link) send(frame *clusterpb.Frame, payload []byte) error {
	l.sending.Lock()
	defer l.sending.Unlock()
	frame.Size = uint64(len(payload))
	if len(payload) <= inlineSize {
		frame.Data, payload = payload, nil
	}
	if err := l.stream.SendMsg(frame); err != nil {
		return err
	}
	l.traffic.sent.Add(int64(proto.Size(frame)))
	for len(payload) > 0 {
		n := min(len(payload), pieceSize)
		if err := l.stream.SendMsg(&piece{payload[:n]}); err != nil {
			return err
		}
		l.traffic.sent.Add(int64(n))
		payload = payload[n:]
	}
	return nil
}

// receive reads a message. The payload is the caller's to keep.
func (l *link) receive() (*clusterpb.Frame, []byte, error) {
	frame := new(clusterpb.Frame)
	if err := l.stream.RecvMsg(frame); err != nil {
		return nil, nil, err
	}
	l.arrived(proto.Size(frame))
	if frame.Size > maxPayload || uint64(len(frame.Data)) > frame.Size {
		return nil, nil, fmt.Errorf("%w: a payload that claims %d bytes", errMalformed, frame.Size)
	}
	payload, size := frame.Data, int(frame.Size)
	for len(payload) < size {
		if cap(payload) < min(size, len(payload)+maxFrame) {
			payload = append(make([]byte, 0, min(size, max(firstGrant, growth*len(payload)))), payload...)
		}
		next := piece{payload[len(payload):min(size, cap(payload))]}
		if err := l.stream.RecvMsg(&next); err != nil {
			return nil, nil, err
		}
		l.arrived(len(next.data))
		payload = payload[:len(payload)+len(next.data)]
	}
	return frame, payload, nil
}

func (l *link) arrived(bytes int) {
	l.traffic.received.Add(int64(bytes))
	l.alive.Store(true)
}

// piece is a Frame that holds only data. On receipt, data is first the room for
// it, and then the part of that room that was filled.
type piece struct{ data []byte }

// codec is gRPC's protobuf codec with a short cut for pieces: they are sent from
// where they lie and received into their final place, which saves three of the
// four copies. The bytes on the wire are the same.
type codec struct{ encoding.CodecV2 }

func newCodec() codec { return codec{encoding.GetCodecV2(grpcproto.Name)} }

func (c codec) Marshal(v any) (mem.BufferSlice, error) {
	p, ok := v.(*piece)
	if !ok {
		return c.CodecV2.Marshal(v)
	}
	head := protowire.AppendVarint(protowire.AppendTag(nil, dataField, protowire.BytesType), uint64(len(p.data)))
	return mem.BufferSlice{mem.SliceBuffer(head), mem.SliceBuffer(p.data)}, nil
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
