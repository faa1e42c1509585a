"""There is no cluster here: the manifests are rendered and checked, and their commands run."""

import re
import shutil
import subprocess
import sys
import zipfile
from contextlib import ExitStack

import pytest
import yaml

from chartrier.client import Client
from chartrier.client.connection import SERVICES
from chartrier.local.platform import HOST, free_ports
from chartrier.runtime.service import find_service
from tests.production.cluster import wait_until_listening
from tests.production.manifests import Manifests, Pod
from tests.production.storage import ExternalPostgres
from tests.support.archive import Archive
from tests.support.platforms import until
from tests.support.programs import ROOT, program, run
from tests.support.secured import DAY
from tests.support.units import due, file, unit

pytestmark = pytest.mark.production

OPERATORS_KINDS = {
    ("cert-manager.io/v1", "Certificate"),
    ("cert-manager.io/v1", "Issuer"),
    ("postgresql.cnpg.io/v1", "Cluster"),
}


@pytest.fixture(params=["trial", "production"])
def manifests(request, tmp_path):
    return Manifests(request.param, tmp_path)


def faults_in(objects, folder):
    (path := folder / "objects.yaml").write_text(yaml.safe_dump_all(objects))
    command = [program("kubernetes-validate"), "--strict", "--quiet", path]
    done = subprocess.run(command, capture_output=True, text=True)
    # It only warns of a kind that it does not know.
    return (done.stdout + done.stderr).splitlines() or done.returncode


def selected(selector, manifests):
    return [t for t in manifests.templates() if selector.items() <= t["metadata"]["labels"].items()]


def test_the_dockerfile_passes_its_linter_and_does_not_run_as_root():
    run("hadolint", "--failure-threshold", "info", ROOT / "deploy/Dockerfile")

    assert "\nUSER 10001:10001\n" in (ROOT / "deploy/Dockerfile").read_text().rpartition("FROM")[2]


def test_what_the_dockerfile_copies_builds_the_whole_product(tmp_path):
    dockerfile = (ROOT / "deploy/Dockerfile").read_text()
    copied = [
        name for line in re.findall(r"(?m)^COPY (\w.*) \S+$", dockerfile) for name in line.split()
    ]
    let_in = (ROOT / "deploy/Dockerfile.dockerignore").read_text().split()
    assert {f"!{name}" for name in copied} <= set(let_in)
    tracked = run("git", "-c", "core.quotePath=off", "ls-files", *copied, cwd=ROOT).splitlines()
    for name in tracked:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ".", cwd=tmp_path)

    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = set(wheel.namelist())
    expected = {
        re.sub("^services/", "chartrier/services/", n.removeprefix("src/")) for n in tracked
    }
    assert {name for name in expected if "/" in name} - packed == set()


def test_the_manifests_follow_the_kubernetes_schemas(manifests, tmp_path):
    standard = [o for o in manifests.objects if (o["apiVersion"], o["kind"]) not in OPERATORS_KINDS]

    assert not faults_in(standard, tmp_path)


@pytest.mark.parametrize("fault", [{"kind": "Namespce"}, {"metdata": {}}])
def test_a_misspelling_would_be_found(tmp_path, fault):
    namespace = yaml.safe_load((ROOT / "deploy/base/namespace.yaml").read_text())

    assert faults_in([namespace | fault], tmp_path)


def test_every_pod_is_restricted_bounded_and_behind_the_network_policies(manifests):
    closed = manifests.one("NetworkPolicy", "chartrier-names")["spec"]
    assert closed["policyTypes"] == ["Ingress", "Egress"]
    assert selected(closed["podSelector"]["matchLabels"], manifests) == manifests.templates()
    for pod in (template["spec"] for template in manifests.templates()):
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert not pod["automountServiceAccountToken"] and not pod["enableServiceLinks"]
        for container in pod["containers"]:
            assert container["securityContext"] == {
                "allowPrivilegeEscalation": False,
                "capabilities": {"drop": ["ALL"]},
                "readOnlyRootFilesystem": True,
            }
            assert container["resources"]["limits"]["memory"]


def test_each_name_budget_and_autoscaler_reaches_its_own_service_only(manifests):
    for name in (f"chartrier-{service}" for service in SERVICES):
        own = [manifests.one("Deployment", name)["spec"]["template"]]
        budget = manifests.one("PodDisruptionBudget", name)["spec"]

        assert selected(manifests.one("Service", name)["spec"]["selector"], manifests) == own
        assert selected(budget["selector"]["matchLabels"], manifests) == own
        assert (
            manifests.one("HorizontalPodAutoscaler", name)["spec"]["scaleTargetRef"]["name"] == name
        )


def provide_for_trial(manifests, postgres, _s3):
    (postgres_pod,) = selected({"app.kubernetes.io/name": "chartrier-postgres"}, manifests)
    (scripts,) = (v["projected"] for v in postgres_pod["spec"]["volumes"] if "projected" in v)
    for kind, source in zip(("ConfigMap", "Secret"), scripts["sources"], strict=True):
        (reference,) = source.values()
        postgres.execute(manifests.data(kind, reference["name"])[reference["items"][0]["key"]])


def provide_for_production(manifests, postgres, s3):
    """Stands in for CloudNativePG, cert-manager and the operator, from what they are asked for."""
    cluster = manifests.one("Cluster", "chartrier-postgres")["spec"]
    for script in cluster["bootstrap"]["initdb"]["postInitApplicationSQLRefs"]["configMapRefs"]:
        postgres.execute(manifests.data("ConfigMap", script["name"])[script["key"]])
    for number, role in enumerate(cluster["managed"]["roles"]):
        postgres.execute(f"ALTER ROLE {role['name']} PASSWORD 'p{number}'")
        account = {"username": role["name"], "password": f"p{number}"}
        manifests.add_secret(role["passwordSecret"]["name"], account)
    ca = (postgres.certificate / "ca.crt").read_text()
    manifests.add_secret("chartrier-postgres-ca", {"ca.crt": ca})
    keys = {"AWS_ACCESS_KEY_ID": s3.KEY, "AWS_SECRET_ACCESS_KEY": s3.SECRET}
    manifests.add_secret("chartrier-store", keys | {"AWS_ALLOW_HTTP": "true"})
    for wanted in (c["spec"] for c in manifests.all("Certificate") if "dnsNames" in c["spec"]):
        name = wanted["commonName"]
        assert manifests.one("Service", wanted["dnsNames"][0])
        issued = manifests.certificates.authority.issue(name, name, DAY, [HOST])
        manifests.add_secret(
            wanted["secretName"], {f.name: f.read_text() for f in issued.iterdir()}
        )
    grants = manifests.one("ConfigMap", "chartrier-grants")["data"]
    users = yaml.safe_load(manifests.certificates.grants_file.read_text())["users"]
    grants["grants.yaml"] += yaml.safe_dump({"users": users})


def succeed(processes):
    for process in processes:
        until(lambda: not process.is_running, 120)  # noqa: B023
        assert process.status == 0, process.log.read_text()


def test_the_commands_and_settings_of_the_manifests_make_a_working_platform(
    manifests, s3, tmp_path
):
    first = free_ports()
    addresses = {service: f"{HOST}:{first + n}" for n, service in enumerate(SERVICES)}
    known = {
        f"CHARTRIER_{n.upper()}" for s in SERVICES for n in find_service(s).settings.model_fields
    }
    with ExitStack() as stack:
        postgres = stack.enter_context(ExternalPostgres(tmp_path / "postgres"))
        provide = provide_for_production if manifests.all("Cluster") else provide_for_trial
        provide(manifests, postgres, s3)
        places = {
            **{f"chartrier-{service}:7600": address for service, address in addresses.items()},
            "chartrier-postgres:5432": f"{HOST}:{postgres.port}",
            "chartrier-postgres-rw:5432": f"{HOST}:{postgres.port}",
            "http://chartrier-s3:8333": s3.settings["AWS_ENDPOINT"],
            "https://s3.example.org": s3.settings["AWS_ENDPOINT"],
            "s3://chartrier": f"s3://chartrier/{tmp_path.name}",
        }

        def pod_of(workload):
            service = workload["metadata"]["labels"]["app.kubernetes.io/component"]
            own = {"0.0.0.0:7600": addresses[service], "0.0.0.0:9600": f"{HOST}:{free_ports()}"}
            pod = Pod(manifests, workload, tmp_path, places | own)
            assert {name for name in pod.settings if name.startswith("CHARTRIER_")} <= known
            # Nothing is started that could reach beyond this machine.
            for name, value in pod.settings.items():
                assert HOST in value or not name.endswith(("ENDPOINT", "LISTEN", "DATABASE_URL"))
            assert workload["kind"] == "Job" or pod.settings["AWS_SECRET_ACCESS_KEY"]
            return pod

        succeed([pod_of(job).start() for job in manifests.all("Job")])
        pods = [pod_of(deployment) for deployment in manifests.all("Deployment")]
        servers = [pod.start() for pod in pods]
        for server in servers:
            stack.callback(server.wait, 0)
        for server in servers:
            wait_until_listening(server)
        for kind in ("startupProbe", "readinessProbe", "livenessProbe"):
            succeed([pod.start(pod.container[kind]["exec"]["command"]) for pod in pods])

        credentials = manifests.certificates.of("archivist")
        client = stack.enter_context(Client(addresses, tenant=1, credentials=credentials))
        archive = Archive(client).set_up()
        archive.ingest(unit("Invoice", due(2010), file()))
        assert archive.eliminate() == {"Invoice": "DELETED"}
