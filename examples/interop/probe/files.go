package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// reportFile is a report that is written at the end of a run.
type reportFile struct {
	flag, path string
	write      func(io.Writer, results) error
}

// reportFiles finds out before the run that each file can be written, and changes
// none yet.
func (o options) reportFiles() (files []reportFile, err error) {
	taken := []reportFile{{flag: "-profile", path: o.profile}}
	for _, f := range []reportFile{{"-junit", o.junit, writeJUnit}, {"-html", o.html, writeHTML}} {
		if f.path == "" {
			continue
		}
		for _, other := range taken {
			if other.path != "" && isSameFile(f.path, other.path) {
				return nil, fmt.Errorf("%s and %s name the same file", other.flag, f.flag)
			}
		}
		if err := checkWritable(f.path); err != nil {
			return nil, fmt.Errorf("%s: %w", f.flag, err)
		}
		files, taken = append(files, f), append(taken, f)
	}
	return files, nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB)
	}
	absA, errA := filepath.Abs(a)
	absB, errB := filepath.Abs(b)
	return errA == nil && errB == nil && absA == absB
}

func checkWritable(path string) error {
	_, missing := os.Lstat(path)
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err = f.Close(); errors.Is(missing, fs.ErrNotExist) {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}

func (f reportFile) save(all results) error {
	var data bytes.Buffer
	err := f.write(&data, all)
	if err == nil {
		err = os.WriteFile(f.path, data.Bytes(), 0o666)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.flag, err)
	}
	return nil
}
