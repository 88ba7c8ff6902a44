//go:build !linux

package checkpoint

import "os"

// uncache does nothing: only Linux takes the advice.
func uncache(*os.File, int64) {}
