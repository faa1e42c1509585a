"""Renders an overlay, and starts its containers as processes, doing the kubelet's part."""

import base64
import re
import shutil

import yaml

from chartrier.client.connection import SERVICES
from chartrier.local.child import Child
from tests.support.programs import PATH, ROOT, run
from tests.support.secured import Certificates


class Manifests:
    def __init__(self, overlay, folder):
        ignored = shutil.ignore_patterns("certificates")
        shutil.copytree(ROOT / "deploy", folder / "deploy", ignore=ignored)
        self.certificates = Certificates(folder / "deploy/trial/certificates")
        self.text = run("kubectl", "kustomize", folder / "deploy" / overlay)
        self.objects = list(yaml.safe_load_all(self.text))

    def all(self, *kinds):
        return [each for each in self.objects if each["kind"] in kinds]

    def one(self, kind, name):
        (found,) = (each for each in self.all(kind) if each["metadata"]["name"] == name)
        return found

    def data(self, kind, name):
        data = self.one(kind, name)["data"]
        return {k: base64.b64decode(v).decode() if kind == "Secret" else v for k, v in data.items()}

    def add_secret(self, name, data):
        encoded = {key: base64.b64encode(value.encode()) for key, value in data.items()}
        self.objects.append({"kind": "Secret", "metadata": {"name": name}, "data": encoded})

    def templates(self):
        return [each["spec"]["template"] for each in self.all("Deployment", "Job", "StatefulSet")]


class Pod:
    """Only places change: a mount path becomes a folder, and an address one on loopback."""

    def __init__(self, manifests, workload, folder, places):
        self._manifests, self._template = manifests, workload["spec"]["template"]
        (self.container,) = self._template["spec"]["containers"]
        self.name = workload["metadata"]["name"]
        self.service = self._template["metadata"]["labels"]["app.kubernetes.io/component"]
        assert self.service in SERVICES
        self.folder = folder / self.name
        self.folder.mkdir()
        self.settings = self._settings()
        for before, after in (self._mounts() | places).items():
            self.settings = {k: v.replace(before, after) for k, v in self.settings.items()}

    def start(self, command=None):
        words = [
            re.sub(r"\$\((\w+)\)", lambda name: self.settings[name[1]], word)
            for word in command or self.container["command"]
        ]
        return Child(words, self.folder / "log", {"PATH": PATH, **self.settings})

    def _settings(self):
        settings = {}
        for source in self.container["envFrom"]:
            ((kind, reference),) = source.items()
            kind = {"configMapRef": "ConfigMap", "secretRef": "Secret"}[kind]
            settings |= self._manifests.data(kind, reference["name"])
        for variable in self.container["env"]:
            source = variable["valueFrom"]
            if secret := source.get("secretKeyRef"):
                value = self._manifests.data("Secret", secret["name"])[secret["key"]]
            else:
                label = re.fullmatch(r"metadata.labels\['(.*)'\]", source["fieldRef"]["fieldPath"])
                value = self._template["metadata"]["labels"][label[1]]
            settings[variable["name"]] = value
        return settings

    def _mounts(self):
        volumes = {volume["name"]: volume for volume in self._template["spec"].get("volumes", ())}
        mounts = {}
        # The shortest first, since the test's own folders are under /tmp.
        for mount in sorted(
            self.container.get("volumeMounts", ()), key=lambda m: len(m["mountPath"])
        ):
            volume, files = volumes[mount["name"]], {}
            if secret := volume.get("secret"):
                files = self._manifests.data("Secret", secret["secretName"])
            elif config := volume.get("configMap"):
                files = self._manifests.data("ConfigMap", config["name"])
            (folder := self.folder / mount["name"]).mkdir()
            for name, content in files.items():
                (folder / name).write_text(content)
            mounts[mount["mountPath"]] = str(folder)
        return mounts
