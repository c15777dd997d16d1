package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pccprio/pccprio/internal/text/source"
)

// reportFile is a report that is written at the end of a run.
type reportFile struct {
	flag, format, path string
	write              func(io.Writer, results) error
}

// reportFiles finds out before the run that each file can be written, and changes
// none yet.
func (o options) reportFiles() (files []reportFile, err error) {
	if o.junit != "" && o.html != "" && isSameFile(o.junit, o.html) {
		return nil, errors.New("-junit and -html name the same file")
	}
	for _, f := range []reportFile{{"-junit", "XML", o.junit, writeJUnit}, {"-html", "HTML", o.html, writeHTML}} {
		if f.path == "" {
			continue
		}
		if err := source.CheckOverwrite(f.flag, f.path, f.format); err != nil {
			return nil, err
		}
		if err := checkWritable(f.path); err != nil {
			return nil, fmt.Errorf("%s: %w", f.flag, err)
		}
		files = append(files, f)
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
