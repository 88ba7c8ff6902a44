package cluster

import "testing"

func TestFramesAreLentToOneAtATime(t *testing.T) {
	pool := make(framePool, 2)
	lent := map[*byte]bool{}
	for _, length := range []int{2000, frameSize + 1, frameSize, 1, maxFrame} {
		pool.Put(pool.Get(length))
		frame := *pool.Get(length)
		if len(frame) != length || lent[&frame[0]] {
			t.Errorf("%d bytes for %d, or they are lent twice", len(frame), length)
		}
		lent[&frame[0]] = true
	}
	frame := pool.Get(5)
	if pool.Put(frame); pool.Get(frameSize) != frame {
		t.Error("a frame was not kept")
	}
}
