package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// CheckOverwrite keeps a flag that names a report from overwriting another kind of
// file, as "-junit *.yaml" would. The format is "XML" or "HTML".
func CheckOverwrite(flag, path, format string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // nothing is there to lose, and writing reports a bad path
	}
	f, err := os.Open(path)
	if err != nil {
		return NewError(path, err)
	}
	start, err := io.ReadAll(io.LimitReader(f, 512))
	if err = errors.Join(err, f.Close()); err != nil {
		return NewError(path, err)
	}
	if start = bytes.TrimSpace(start); len(start) > 0 && start[0] != '<' {
		return NewError(path, fmt.Errorf("it is no %s report, so %s will not overwrite it", format, flag))
	}
	return nil
}
