package status

import (
	"os"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/term"
)

const (
	redrawInterval = 200 * time.Millisecond
	logInterval    = 30 * time.Second
	eraseLine      = "\r\x1b[K"
)

// Console is standard error with a progress line that stays below all else that
// is written.
type Console struct {
	mu   sync.Mutex
	line string
}

// Write puts whole lines above the progress line.
func (c *Console) Write(lines []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.line == "" {
		return os.Stderr.Write(lines)
	}
	_, err := os.Stderr.WriteString(eraseLine + string(lines) + c.line)
	return len(lines), err
}

func (c *Console) show(line string) {
	// A line that wrapped could not be erased.
	if width, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && width > 0 && len(line) >= width {
		line = line[:width-1]
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if line != c.line {
		c.line = line
		_, _ = os.Stderr.WriteString(eraseLine + line) // a run outlives its terminal
	}
}

// Follow shows a run's progress until stop is called: on a terminal as a live
// line, and elsewhere as an occasional line in the log.
func (c *Console) Follow(snapshot func() Snapshot, terminal bool, logger hclog.Logger) (stop func()) {
	interval, show := redrawInterval, c.show
	if !terminal {
		interval, show = logInterval, func(line string) { logger.Info(line) }
	}
	quit := make(chan struct{})
	var following sync.WaitGroup
	following.Go(func() {
		for {
			select {
			case <-quit:
				c.show("")
				return
			case <-time.After(interval):
				show(snapshot().Line())
			}
		}
	})
	return sync.OnceFunc(func() {
		close(quit)
		following.Wait()
	})
}
