import { noData, readOnly, s32 } from '../../schema/index.js';
import { named } from '../../schema/request.js';

/** Sent to a media device, it gives the descriptor of a new request. */
export const MEDIA_IOC_REQUEST_ALLOC = named('MEDIA_IOC_REQUEST_ALLOC', readOnly(0x05, s32, '|'));
/** Hands a request, with its buffer and controls, to the driver. */
export const MEDIA_REQUEST_IOC_QUEUE = named('MEDIA_REQUEST_IOC_QUEUE', noData(0x80, '|'));
/** Empties a request that is not queued, for another use. */
export const MEDIA_REQUEST_IOC_REINIT = named('MEDIA_REQUEST_IOC_REINIT', noData(0x81, '|'));
