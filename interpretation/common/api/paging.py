"""How lists are cut into pages."""

from typing import Any

from rest_framework.pagination import PageNumberPagination


class Paging(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def paginate_queryset(self, queryset: Any, request: Any, view: Any = None) -> list[Any]:
        # Ids first, so that the database does not sort whole rows only to skip them.
        ids: Any = super().paginate_queryset(queryset.values_list("pk", flat=True), request, view)
        return list(queryset.filter(pk__in=ids))
