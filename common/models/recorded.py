"""The base of every model that the chain covers. It tells the running service's link what is written."""

from typing import Any, ClassVar, Self, TypeVar

from django.db import models

from common.chain.coverage import EXEMPT
from common.chain.recording import is_recording, was_saved, will_change

M = TypeVar("M", bound=models.Model)


class RecordedQuerySet(models.QuerySet[M]):
    def update(self, **values: Any) -> int:
        label = self.model._meta.label_lower
        exempt = all(f"{label}.{name}" in EXEMPT for name in values)
        return models.QuerySet.update(self if exempt else self._announced(), **values)

    def delete(self) -> tuple[int, dict[str, int]]:
        self._result_cache = None
        return models.QuerySet.delete(self._announced())

    # As on Django's own: no template calls them, and no manager offers `delete`.
    update.alters_data = delete.alters_data = delete.queryset_only = True  # type: ignore[attr-defined]

    def bulk_create(self, *args: Any, **kwargs: Any) -> list[M]:
        created = super().bulk_create(*args, **kwargs)
        was_saved(self.model, [row.pk for row in created if row.pk is not None])
        return created

    def _announced(self) -> Self:
        """Narrowed to the rows that were announced, since another writer may commit one more meanwhile."""
        if not is_recording():
            return self
        self._result_cache = None
        keys = list(self.values_list("pk", flat=True))
        will_change(self.model, keys)
        return self.filter(pk__in=keys)


class RecordedManager(models.Manager[M]):
    _queryset_class = RecordedQuerySet


class Recorded(models.Model):
    objects: ClassVar[RecordedManager[Self]] = RecordedManager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk is not None:
            will_change(type(self), [self.pk])
        super().save(*args, **kwargs)
        was_saved(type(self), [self.pk])

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        will_change(type(self), [self.pk])
        return super().delete(*args, **kwargs)
