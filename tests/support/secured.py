"""A platform with mutual TLS, whose grants file a test adds its own callers to."""

from datetime import timedelta

import yaml

from chartrier.client import Client, Credentials
from chartrier.local.authority import Authority
from tests.support.commands import run_command
from tests.support.platforms import ForkedPlatform

DAY = timedelta(days=1)


def grant(tenant, *roles, **terms):
    """The whole tenant, unless the terms name access contracts."""
    whole = {} if "access_contracts" in terms else {"without_contract": True}
    return {"tenants": [tenant], "roles": list(roles), **whole, **terms}


class Certificates:
    """What `chartrier certificates` makes: `archivist`, `approver`, `operator` and `console`."""

    def __init__(self, folder):
        made = run_command("certificates", folder)
        assert made.returncode == 0, made.stderr
        self.folder, self.authority = folder, Authority(folder)
        self.grants_file = folder / "grants.yaml"

    def of(self, name):
        return Credentials.in_folder(self.folder / name)

    def settings(self, name):
        files = {"CERTIFICATE": "tls.crt", "KEY": "tls.key", "CA": "ca.crt"}
        paths = {f"CHARTRIER_TLS_{k}": str(self.folder / name / f) for k, f in files.items()}
        return paths | {"CHARTRIER_GRANTS_FILE": str(self.grants_file)}

    def enrol(self, section, name, entry):
        """Puts an entry in the grants file, or with None takes it out."""
        grants = yaml.safe_load(self.grants_file.read_text())
        grants[section][name] = entry
        if entry is None:
            del grants[section][name]
        draft = self.grants_file.with_suffix(".new")
        draft.write_text(yaml.safe_dump(grants))
        draft.replace(self.grants_file)

    def add_application(self, name, *grants, **terms):
        self.authority.issue(name, name, DAY)
        self.enrol("applications", name, {"certificate": name, "grants": list(grants), **terms})

    def add_user(self, name, *grants, **terms):
        self.enrol("users", name, {"grants": list(grants), **terms})


class SecuredPlatform(ForkedPlatform):
    def __init__(self, folder, settings=None):
        super().__init__(folder, settings=settings)
        self.certificates = Certificates(folder / "certificates")
        self._clients = []

    def launch(self, service, name="", **settings):
        return super().launch(service, name, **self.certificates.settings(service) | settings)

    def client(self, name, tenant=0, **headers):
        credentials = self.certificates.of(name)
        self._clients.append(
            Client(self.addresses, tenant=tenant, credentials=credentials, **headers)
        )
        return self._clients[-1]

    def application(self, name, tenant, *roles, contract="", **terms):
        """A client of a new application with these roles on the tenant."""
        self.certificates.add_application(name, grant(tenant, *roles, **terms))
        return self.client(name, tenant, access_contract=contract)

    def stop(self):
        while self._clients:
            self._clients.pop().connection.close()
        super().stop()
