// Package passphrase encrypts key files and exports to a passphrase.
package passphrase

import "filippo.io/age"

// WorkFactor is the base-2 logarithm of scrypt's cost, or 0 for age's default, which takes
// about a second. Only tests set it, before they start.
var WorkFactor int

// NewRecipient returns the age recipient for passphrase. It fails if passphrase is empty.
func NewRecipient(passphrase string) (age.Recipient, error) {
	recipient, err := age.NewScryptRecipient(passphrase)
	if err != nil {
		return nil, err
	}
	if WorkFactor != 0 {
		recipient.SetWorkFactor(WorkFactor)
	}
	return recipient, nil
}
