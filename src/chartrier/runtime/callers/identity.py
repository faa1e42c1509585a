"""The name by which the grants file knows a certificate."""

from datetime import UTC, datetime
from functools import lru_cache

from cryptography import x509


def identity_of(pem: bytes) -> str:
    """Its one URI name, as in SPIFFE, or else its one common name. Empty if it has expired.

    The handshake checks the dates only once, and a connection may outlast them.
    """
    identity, expiry = _read(pem)
    return identity if datetime.now(UTC) <= expiry else ""


def expiry_of(pem: bytes) -> datetime:
    return _read(pem)[1]


def alternative_names(certificate: x509.Certificate, kind: type[x509.GeneralName]) -> list[str]:
    try:
        names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return []
    return [str(name.value) for name in names if isinstance(name, kind)]


@lru_cache(1024)
def _read(pem: bytes) -> tuple[str, datetime]:
    certificate = x509.load_pem_x509_certificate(pem)
    names = alternative_names(certificate, x509.UniformResourceIdentifier) or [
        str(name.value)
        for name in certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    ]
    return names[0] if len(names) == 1 else "", certificate.not_valid_after_utc
