package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/experimental"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"staircase/internal/cluster/clusterpb"
)

const connectTimeout = 5 * time.Second

// call runs use on a fresh connection to the coordinator of a join file.
func (j joinFile) call(use func(clusterpb.ClusterServiceClient) error) error {
	config, err := secureAs(workerRole, coordinatorRole, j.Secret)
	if err != nil {
		return err
	}
	// gRPC reports a failed handshake as mere text.
	var impostor atomic.Bool
	verify := config.VerifyConnection
	config.VerifyConnection = func(state tls.ConnectionState) error {
		err := verify(state)
		impostor.Store(err != nil)
		return err
	}
	conn, err := grpc.NewClient("passthrough:///"+j.Address,
		grpc.WithTransportCredentials(batched{credentials.NewTLS(config)}),
		grpc.WithNoProxy(),
		grpc.WithDisableRetry(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: connectTimeout}),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(newCodec()), grpc.MaxCallRecvMsgSize(maxFrame)),
		grpc.WithStaticStreamWindowSize(window),
		grpc.WithStaticConnWindowSize(window),
		grpc.WithReadBufferSize(0),
		grpc.WithWriteBufferSize(pieceSize+framing),
		experimental.WithBufferPool(frames),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingAfter, Timeout: pingTimeout}),
	)
	if err != nil {
		return err
	}
	err = use(clusterpb.NewClusterServiceClient(conn))
	_ = conn.Close() // it fails only when called twice
	if impostor.Load() {
		return fmt.Errorf("refused the coordinator at %s: %w", j.Address, errWrongSecret)
	}
	return err
}

// FetchStatus asks the coordinator behind a join file to describe its run. Once
// the run is complete, the file itself has the answer.
func FetchStatus(ctx context.Context, joinPath string) (document []byte, err error) {
	join, err := readJoinFile(joinPath)
	if errors.Is(err, errNoJoinFile) {
		return nil, fmt.Errorf("%s is %w", joinPath, ErrNotJoinFile)
	}
	if err != nil || join.complete() {
		return join.Outcome, err
	}
	ctx, cancel := context.WithTimeout(ctx, 2*connectTimeout)
	defer cancel()
	err = join.call(func(client clusterpb.ClusterServiceClient) error {
		response, err := client.Status(ctx, &clusterpb.StatusRequest{})
		if err != nil {
			return fmt.Errorf("no coordinator answers at %s: %s", join.Address, status.Convert(err).Message())
		}
		document = response.Json
		return nil
	})
	return document, err
}
