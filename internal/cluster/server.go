package cluster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/keepalive"
	grpcpeer "google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"

	"staircase/internal/cluster/clusterpb"
)

const (
	// Each end pings a connection that has been quiet for pingAfter, and gives it
	// up after pingTimeout more. gRPC also has the kernel give up data that is not
	// acknowledged within pingTimeout, so only that much is sure. Leases lapse much sooner, so a short stall costs
	// a worker its tasks but not its replicas.
	pingAfter   = 10 * time.Second
	pingTimeout = 30 * time.Second
	// window is the data in flight on a connection: enough for 10 Gbit/s at a round
	// trip of 10 ms.
	window = 16 << 20
	// resultWindow is that of one worker's results. Workers share the coordinator's link, and
	// what it has not yet taken from their streams piles up in its memory.
	resultWindow = 2 << 20
	// farewell is how long a closing server waits for its last words to get out.
	farewell = time.Second
)

var (
	errComplete = errors.New("the run is complete")
	errStopped  = errors.New("the coordinator is stopping")
)

// Listener says where and how a pool accepts workers.
type Listener struct {
	Address string
	// Advertise is the host, with or without a port, that workers dial. Empty
	// means the address listened on.
	Advertise string
	JoinFile  string
	// Status returns the run's description in JSON, for FetchStatus.
	Status func() ([]byte, error)
}

// Server admits remote workers to a pool.
type Server struct {
	grpc   *grpc.Server
	pool   *Pool
	join   joinFile
	config Listener
	stop   context.CancelCauseFunc
}

// Listen starts to accept workers, and writes the join file.
func (p *Pool) Listen(config Listener) (*Server, error) {
	join, err := openJoinFile(config.JoinFile)
	if err != nil {
		return nil, err
	}
	tlsConfig, err := secureAs(coordinatorRole, workerRole, join.Secret)
	if err != nil {
		return nil, err
	}
	socket, err := net.Listen("tcp", config.Address)
	if err != nil {
		return nil, fmt.Errorf("cannot accept workers: %w", err)
	}
	join.Address, join.Outcome = advertised(socket.Addr().(*net.TCPAddr), config.Advertise), nil
	if err := join.write(config.JoinFile); err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	ctx, stop := context.WithCancelCause(context.Background())
	s := &Server{pool: p, join: join, config: config, stop: stop, grpc: grpc.NewServer(
		grpc.Creds(batched{credentials.NewTLS(tlsConfig)}),
		grpc.ConnectionTimeout(pingAfter),
		grpc.ForceServerCodecV2(newCodec()),
		grpc.MaxRecvMsgSize(maxFrame),
		grpc.StaticStreamWindowSize(resultWindow),
		grpc.StaticConnWindowSize(resultWindow),
		grpc.ReadBufferSize(0), // the socket has a buffer of its own
		grpc.WriteBufferSize(largePieceSize+framing),
		experimental.BufferPool(frames),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingAfter, Timeout: pingTimeout}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingAfter / 2, PermitWithoutStream: true}),
	)}
	clusterpb.RegisterClusterServiceServer(s.grpc, &service{ctx: ctx, pool: p, describe: config.Status})
	go p.keepTime(ctx)
	go func() {
		if err := s.grpc.Serve(socket); err != nil && ctx.Err() == nil {
			p.logger.Error("no more workers can join", "cause", err)
		}
	}()
	p.logger.Info("accepting workers", "address", join.Address, "join_file", config.JoinFile)
	return s, nil
}

// Close sends the workers away. If the run is complete they exit; otherwise they
// wait for a coordinator that resumes it.
func (s *Server) Close(complete bool) {
	if complete {
		// The mark is for workers that are not connected just now.
		var err error
		if s.join.Outcome, err = s.config.Status(); err == nil {
			err = s.join.write(s.config.JoinFile)
		}
		if err != nil {
			s.pool.logger.Debug("the join file cannot say that the run is complete", "cause", err)
		}
		s.stop(errComplete)
	}
	s.stop(errStopped)
	closed := make(chan struct{})
	go func() {
		s.grpc.GracefulStop()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(farewell):
		// Stop itself waits for connections that are stuck in their handshake.
		go s.grpc.Stop()
	}
}

// advertised returns the address at which workers find a listener.
func advertised(bound *net.TCPAddr, given string) string {
	if _, _, err := net.SplitHostPort(given); err == nil {
		return given
	}
	host := strings.Trim(given, "[]")
	switch {
	case host != "":
	case !bound.IP.IsUnspecified():
		return bound.String()
	default:
		host = ownHost()
	}
	return net.JoinHostPort(host, fmt.Sprint(bound.Port))
}

// ownHost is this machine's name if that resolves, or else one of its addresses.
func ownHost() string {
	if name, err := os.Hostname(); err == nil {
		if _, err := net.LookupHost(name); err == nil {
			return name
		}
	}
	addresses, _ := net.InterfaceAddrs() // with none, loopback is all there is
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.IsGlobalUnicast() {
			return network.IP.String()
		}
	}
	return "localhost"
}

type service struct {
	clusterpb.UnimplementedClusterServiceServer
	ctx      context.Context // ends when the server closes
	pool     *Pool
	describe func() ([]byte, error)
}

func (s *service) Work(stream clusterpb.ClusterService_WorkServer) error {
	var address string
	if remote, ok := grpcpeer.FromContext(stream.Context()); ok {
		address = remote.Addr.String()
	}
	err := s.pool.serve(s.ctx, stream, address)
	switch {
	case errors.Is(err, errComplete):
		return nil
	case errors.Is(err, errOtherBuild), errors.Is(err, errDismissed):
		return status.Error(codes.FailedPrecondition, err.Error())
	case errors.Is(err, errMalformed):
		return status.Error(codes.InvalidArgument, err.Error())
	default:
		return status.Error(codes.Unavailable, err.Error())
	}
}

func (s *service) Status(context.Context, *clusterpb.StatusRequest) (*clusterpb.StatusResponse, error) {
	document, err := s.describe()
	return &clusterpb.StatusResponse{Json: document}, err
}

// isHangUp reports whether a stream ended because its other end went away.
func isHangUp(err error) bool {
	return errors.Is(err, io.EOF) || status.Code(err) == codes.Canceled || status.Code(err) == codes.Unavailable
}
