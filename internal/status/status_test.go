package status

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"staircase/internal/checkpoint"
	"staircase/internal/choice"
	"staircase/internal/cluster"
	"staircase/internal/task"
)

const markup = `<img src=x onerror="document.title='hit'"><b>`

func sample() Snapshot {
	progress := task.Progress{
		Algorithm: choice.F4, Probable: true, Rounds: 11, Degree: 9, Elements: 1204, PairsLeft: 8310, PairsReduced: 5021, ZeroReductions: 3817,
		Counts: map[string]int64{"chain_criterion": 1<<62 + 1, "rounds": -1},
	}
	s := describe("problem"+markup, "GF(7)[x,y], order dp", Running, progress, checkpoint.Summary{})
	s.Checkpoint = &Checkpoint{Path: "run.ckpt", Bytes: 80 << 20, Commits: 5, Rounds: 10, AgeSeconds: 12}
	s.Live = &Live{Seconds: 754, CPUSeconds: 61, PeakMemory: 900 << 20, Figures: cluster.Figures{
		TasksWaiting: 17, TasksRunning: 11, RemoteTasks: 1400, BytesSent: 3 << 30, BytesReceived: 200 << 20,
		Workers: []cluster.WorkerFigures{
			{Name: "embedded", Embedded: true, Threads: 4, Busy: 3, Tasks: 90},
			{Name: "node1" + markup, Address: "192.0.2.1:50000", Threads: 8, Busy: 8, Tasks: 1100, CPUSeconds: 5400},
			{Name: "node2\x1b[2J", Address: "192.0.2.2:50000", Threads: 8, Busy: 2, Tasks: 300, CPUSeconds: 1300, Silent: true},
		},
	}}
	for i, pairs := range []int64{12, 60, 220, 610, 1240, 1800, 1079, 0} {
		s.Degrees = append(s.Degrees, Degree{Degree: int64(i + 2), PairsReduced: pairs, ZeroReductions: pairs * 3 / 4, Seconds: float64(i * i * i)})
	}
	return s
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestJSONHasCountsBesideTheFigures(t *testing.T) {
	document, err := sample().JSON()
	must(t, err)
	var got struct {
		Rounds int
		Chain  int64 `json:"chain_criterion"`
	}
	must(t, json.Unmarshal(document, &got))
	if got.Rounds != 11 || got.Chain != 1<<62+1 {
		t.Errorf("got %+v", got)
	}
}

func TestText(t *testing.T) {
	s := sample()
	if got, want := s.Line(), "round 12, degree 9, 1,204 elements, 8,310 pairs left, 2 workers, 12m34s (f4)"; got != want {
		t.Errorf("the line is %q, want %q", got, want)
	}
	var text strings.Builder
	must(t, s.WriteText(&text))
	if want := "worker      node2?[2J: 2 of 8 threads busy, 300 tasks done, silent\n"; !strings.HasSuffix(text.String(), want) {
		t.Errorf("the text is\n%s", &text)
	}
}

func TestWorkGoesToItsDegree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		tracker := NewTracker("", "", cluster.NewPool(1, hclog.NewNullLogger()), func() checkpoint.Summary { return checkpoint.Summary{} })
		// The first hundred pairs are those of an earlier process.
		for _, p := range []task.Progress{
			{Degree: 5, PairsReduced: 100}, {Degree: 4, PairsReduced: 110, ZeroReductions: 3}, {Degree: 5, PairsReduced: 112, ZeroReductions: 4},
		} {
			tracker.Report(p)
			time.Sleep(time.Second)
		}
		if got, want := tracker.Snapshot().Degrees, []Degree{{4, 2, 1, 1}, {5, 10, 3, 2}}; !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

func TestEndpoints(t *testing.T) {
	serve := handler(sample)
	for _, c := range []struct {
		method, path string
		code         int
		body         string
	}{
		{http.MethodGet, "/metrics", http.StatusOK, "\nstaircase_tasks_waiting 17\n"},
		{http.MethodGet, "/metrics", http.StatusOK, "\nstaircase_threads 12\n"},
		{http.MethodGet, "/metrics", http.StatusOK, "\nstaircase_checkpoint_age_seconds 12\n"},
		{http.MethodGet, "/healthz", http.StatusOK, "ok"},
		{http.MethodGet, "/status.json", http.StatusOK, `"pairs_left": 8310`},
		{http.MethodGet, "/debug/pprof/", http.StatusNotFound, ""},
		{http.MethodPost, "/", http.StatusMethodNotAllowed, ""},
	} {
		response := httptest.NewRecorder()
		serve.ServeHTTP(response, httptest.NewRequest(c.method, c.path, nil))
		body, err := io.ReadAll(response.Body)
		if err != nil || response.Code != c.code || !strings.Contains(string(body), c.body) {
			t.Errorf("%s %s gives %d, %v\n%s", c.method, c.path, response.Code, err, body)
		}
	}
}

func TestLoopbackUnlessToldOtherwise(t *testing.T) {
	for address, want := range map[string]string{":80": "127.0.0.1:80", "80": "127.0.0.1:80", "0.0.0.0:80": "0.0.0.0:80", "[::]:80": "[::]:80"} {
		if got := onLoopback(address); got != want {
			t.Errorf("%s binds to %s", address, got)
		}
	}
}

// TestPageInABrowser saves a picture to $STAIRCASE_SCREENSHOT, if that is set.

func TestStalledRunFailsOnlyProgressz(t *testing.T) {
	s := sample()
	s.Phases = Phases{Coordinator: map[string]float64{"echelon": 2, "waiting": 8}, Workers: map[string]float64{"rows": 50}}
	get := func(path string) (int, string) {
		response := httptest.NewRecorder()
		handler(func() Snapshot { return s }).ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil))
		return response.Code, response.Body.String()
	}
	if code, _ := get("/progressz"); code != http.StatusOK {
		t.Errorf("a run that makes progress gives %d", code)
	}
	if _, page := get("/"); !strings.Contains(page, "<td>echelon</td>") || !strings.Contains(page, "width: 25.0%") {
		t.Error("the page does not draw the phases")
	}
	s.Stalled, s.SinceProgress = true, 300
	progress, _ := get("/progressz")
	health, _ := get("/healthz")
	if _, metrics := get("/metrics"); progress != http.StatusServiceUnavailable || health != http.StatusOK || !strings.Contains(metrics, "\nstaircase_stalled 1\n") {
		t.Errorf("a stalled run gives %d, and %d for its health", progress, health)
	}
}
