package status

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Serve shows a run over HTTP until stop is called. An address without a host
// means loopback.
func Serve(address string, snapshot func() Snapshot, logger hclog.Logger) (stop func() error, err error) {
	socket, err := net.Listen("tcp", onLoopback(address))
	if err != nil {
		return nil, fmt.Errorf("cannot serve the status page: %w", err)
	}
	server := &http.Server{
		Handler: handler(snapshot), ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: time.Minute,
		ErrorLog: logger.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
	}
	go func() {
		if err := server.Serve(socket); !errors.Is(err, http.ErrServerClosed) {
			logger.Error("the status page is down", "cause", err)
		}
	}()
	logger.Info("serving the status page", "url", "http://"+socket.Addr().String()+"/")
	return server.Close, nil
}

func onLoopback(address string) string {
	if port := strings.TrimPrefix(address, ":"); !strings.Contains(port, ":") {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return address
}

func handler(snapshot func() Snapshot) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(snapshot), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	page := newPage()
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	healthy := document("text/plain", func() ([]byte, error) { return []byte("ok\n"), nil })
	mux.Handle("GET /healthz", healthy)
	mux.HandleFunc("GET /progressz", func(w http.ResponseWriter, r *http.Request) {
		if s := snapshot(); s.Stalled {
			http.Error(w, "stalled: no task has finished for "+duration(s.SinceProgress), http.StatusServiceUnavailable)
		} else {
			healthy(w, r)
		}
	})
	mux.Handle("GET /status.json", document("application/json", func() ([]byte, error) { return snapshot().JSON() }))
	mux.Handle("GET /{$}", document("text/html", func() ([]byte, error) {
		var html bytes.Buffer
		err := page.Execute(&html, snapshot())
		return html.Bytes(), err
	}))
	return mux
}

func document(contentType string, render func() ([]byte, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		body, err := render()
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", contentType+"; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		_, _ = w.Write(body) // a reader that left needs no answer
	}
}
