from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding

from chartrier.runtime.callers.identity import identity_of

URI = x509.UniformResourceIdentifier


@pytest.mark.parametrize(
    ("subject", "names", "identity"),
    [
        ("CN=payroll,O=Town", [], "payroll"),
        ("CN=payroll", [x509.DNSName("chartrier-access")], "payroll"),
        ("CN=payroll", [URI("spiffe://town/payroll")], "spiffe://town/payroll"),
        ("CN=payroll", [URI("spiffe://town/a"), URI("spiffe://town/b")], ""),
        ("CN=payroll,CN=operator", [], ""),
        ("O=Town", [], ""),
    ],
)
def test_a_certificate_has_one_identity_or_none(subject, names, identity):
    key, now = Ed25519PrivateKey.generate(), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string(subject)
    draft = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1))
    if names:
        draft = draft.add_extension(x509.SubjectAlternativeName(names), critical=False)

    assert identity_of(draft.sign(key, None).public_bytes(Encoding.PEM)) == identity
