package cluster

// frameSize is that of the HTTP/2 frames that gRPC reads.
const frameSize = 16 << 10

// framePool lends gRPC the memory for frames. Its own pool clears each one before it is
// filled, and loses them all to the collector.
type framePool chan *[]byte

// frames keeps enough for a full window.
var frames = make(framePool, window/frameSize)

func (p framePool) Get(length int) *[]byte {
	if length <= frameSize {
		select {
		case frame := <-p:
			*frame = (*frame)[:length]
			return frame
		default:
		}
	}
	frame := make([]byte, length, max(length, frameSize))
	return &frame
}

func (p framePool) Put(frame *[]byte) {
	if cap(*frame) == frameSize {
		select {
		case p <- frame:
		default:
		}
	}
}
