package record

import "time"

// Time is in milliseconds since 1970, which every JSON store keeps whole. Zero is "never".
type Time int64

// TimeOf rounds down.
func TimeOf(t time.Time) Time { return Time(t.UnixMilli()) }

// Time returns the zero time for "never".
func (t Time) Time() time.Time {
	if t == 0 {
		return time.Time{}
	}
	return time.UnixMilli(int64(t)).UTC()
}

// Add rounds up.
func (t Time) Add(d time.Duration) Time { return t + Time((d+time.Millisecond-1)/time.Millisecond) }

// Timer is Add, but "never" for a timer that is off.
func (t Time) Timer(d time.Duration) Time {
	if d == 0 {
		return 0
	}
	return t.Add(d)
}

// Due reports whether t has come.
func (t Time) Due(now Time) bool { return t != 0 && t <= now }

// Earlier returns the first of the two that is not "never".
func (t Time) Earlier(other Time) Time {
	if t == 0 || other != 0 && other < t {
		return other
	}
	return t
}

// Tries counts attempts, and stops at its largest value.
type Tries uint8

// Next returns one more.
func (n Tries) Next() Tries { return max(n, n+1) }

// Timers is the part of the configuration that the links read.
type Timers struct {
	AnswerTimeout, FirstPause, LongestPause time.Duration
	AssumeDefault                           time.Duration
	// Each of these is zero if it is off.
	AssumeRule, Pace, GiveUpAfter, CheckAfter time.Duration
	NoticeTries                               Tries
}

// Pause returns the one that follows a number of tries, from 1.
func (t *Timers) Pause(tries Tries) time.Duration {
	pause := t.FirstPause
	for ; tries > 1 && pause < t.LongestPause; tries-- {
		pause *= 2
	}
	return min(pause, t.LongestPause)
}
