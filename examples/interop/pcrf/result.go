package main

import (
	"errors"

	"github.com/fiorix/go-diameter/v4/diam"

	"github.com/pccprio/pccprio/session"
)

// Values of Experimental-Result-Code on Rx.
const (
	invalidServiceInformation = 5061
	serviceNotAuthorized      = 5063
	sessionNotAvailable       = 5065
)

func rxResult(err error) result {
	code := uint32(invalidServiceInformation)
	switch {
	case err == nil:
		return result{Code: diam.Success}
	case errors.Is(err, session.ErrNotAuthorized):
		code = serviceNotAuthorized
	case errors.Is(err, errNoSession), errors.Is(err, session.ErrEnded):
		code = sessionNotAvailable
	}
	return result{Experimental: &experimentalResult{vendor, code}, Message: err.Error()}
}

func baseResult(err error) result {
	switch {
	case err == nil:
		return result{Code: diam.Success}
	case errors.Is(err, errNoSession), errors.Is(err, session.ErrUnknown):
		return result{Code: diam.UnknownSessionID, Message: err.Error()}
	}
	return result{Code: diam.InvalidAVPValue, Message: err.Error()}
}
