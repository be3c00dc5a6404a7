from common.models.audit import AppendOnly, AuditEvent
from common.models.authenticators import Authenticator
from common.models.chain import Link, WaitingLink
from common.models.files import StoredFile
from common.models.installation import Installation
from common.models.receipts import Receipt
from common.models.recorded import Recorded, RecordedManager
from common.models.upkeep import Upkeep
from common.models.users import ApiToken, Role, User

__all__ = [
    "ApiToken",
    "AppendOnly",
    "AuditEvent",
    "Authenticator",
    "Installation",
    "Link",
    "Receipt",
    "Recorded",
    "RecordedManager",
    "Role",
    "StoredFile",
    "Upkeep",
    "User",
    "WaitingLink",
]
