//go:build !pkcs11

package fabric

import (
	"errors"

	"github.com/hyperledger/fabric-gateway/pkg/identity"
)

func (*token) open(*credential) (identity.Sign, func() error, error) {
	return nil, nil, errors.New(`the key is in a PKCS#11 token, and this build has no PKCS#11 support: it needs cgo and "-tags pkcs11"`)
}
