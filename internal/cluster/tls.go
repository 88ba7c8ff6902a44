package cluster

import (
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"math/big"
)

// role is an end of a connection. Each has its own key, so that neither can be
// answered with its own words.
type role string

const (
	coordinatorRole role = "staircase coordinator"
	workerRole      role = "staircase worker"
)

var errWrongSecret = errors.New("the other end does not hold the join file's secret")

func (r role) key(secret string) (ed25519.PrivateKey, error) {
	seed, err := hkdf.Key(sha256.New, []byte(secret), nil, string(r), ed25519.SeedSize)
	if err != nil {
		return nil, err
	}
	return ed25519.NewKeyFromSeed(seed), nil
}

// secureAs returns the TLS settings of one end. Both ends derive both keys from
// the secret, and each accepts only the other's, so the secret never travels and
// neither host names nor clocks matter.
func secureAs(self, other role, secret string) (*tls.Config, error) {
	own, err := self.key(secret)
	if err != nil {
		return nil, err
	}
	theirs, err := other.key(secret)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, own.Public(), own)
	if err != nil {
		return nil, err
	}
	expected := theirs.Public().(ed25519.PublicKey)
	return &tls.Config{
		MinVersion:                  tls.VersionTLS13,
		Certificates:                []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: own}},
		SessionTicketsDisabled:      true,
		DynamicRecordSizingDisabled: true,
		// VerifyConnection takes the place of the check against authorities. The
		// handshake still proves that the other end holds its certificate's key.
		ClientAuth:         tls.RequireAnyClientCert,
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) == 0 || !expected.Equal(state.PeerCertificates[0].PublicKey) {
				return errWrongSecret
			}
			return nil
		},
	}, nil
}
