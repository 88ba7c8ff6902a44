package cluster

import (
	"bufio"
	"context"
	"net"
	"sync"

	"google.golang.org/grpc/credentials"
)

const (
	// socketBuffer is the size of one read of a socket. Larger ones leave the second-level
	// cache, and smaller ones cost more system calls.
	socketBuffer = 256 << 10
	// framing is room for the headers that go with a piece, so that it takes one write.
	framing = 4 << 10
)

// batched is TLS over a socket that is read and written in large pieces. On its own,
// crypto/tls makes a system call for each record of 16 KiB.
type batched struct {
	credentials.TransportCredentials
}

func (b batched) Clone() credentials.TransportCredentials {
	return batched{b.TransportCredentials.Clone()}
}

func (b batched) ClientHandshake(ctx context.Context, authority string, raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	s := newSocket(raw)
	return s.under(b.TransportCredentials.ClientHandshake(ctx, authority, s))
}

func (b batched) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	s := newSocket(raw)
	return s.under(b.TransportCredentials.ServerHandshake(s))
}

// socket lies below TLS, and holds its records back during a write from above.
type socket struct {
	net.Conn
	reader *bufio.Reader // nil until the other end has proved itself

	mu   sync.Mutex
	held *[]byte // nil while writes go straight through
}

var heldRecords = sync.Pool{New: func() any { return new([]byte) }}

func newSocket(raw net.Conn) *socket { return &socket{Conn: raw} }

func (s *socket) under(secured net.Conn, info credentials.AuthInfo, err error) (net.Conn, credentials.AuthInfo, error) {
	if err != nil {
		return nil, nil, err
	}
	s.reader = bufio.NewReaderSize(s.Conn, socketBuffer)
	return &securedSocket{Conn: secured, below: s}, info, nil
}

func (s *socket) Read(p []byte) (int, error) {
	if s.reader == nil {
		return s.Conn.Read(p)
	}
	return s.reader.Read(p)
}

func (s *socket) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held == nil {
		return s.Conn.Write(p)
	}
	*s.held = append(*s.held, p...)
	return len(p), nil
}

// securedSocket lies above TLS. One goroutine writes to it.
type securedSocket struct {
	net.Conn
	below *socket
}

func (c *securedSocket) Write(p []byte) (int, error) {
	s, held := c.below, heldRecords.Get().(*[]byte)
	defer heldRecords.Put(held)
	s.mu.Lock()
	*held, s.held = (*held)[:0], held
	s.mu.Unlock()
	n, err := c.Conn.Write(p)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.held = nil; err == nil {
		_, err = s.Conn.Write(*held)
	}
	return n, err
}

// Close ends the socket first: TLS would queue its farewell behind a write that is
// stuck, and HTTP/2 has said its own.
func (c *securedSocket) Close() error { return c.below.Close() }
