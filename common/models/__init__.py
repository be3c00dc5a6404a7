from common.models.audit import AppendOnly, AuditEvent
from common.models.authenticators import Authenticator
from common.models.files import StoredFile
from common.models.installation import Installation
from common.models.receipts import Receipt
from common.models.users import ApiToken, Role, User

__all__ = [
    "ApiToken",
    "AppendOnly",
    "AuditEvent",
    "Authenticator",
    "Installation",
    "Receipt",
    "Role",
    "StoredFile",
    "User",
]
